"""The `tideworth` command: its start, and how it ends when something goes wrong.

Nothing slow is imported before `main` is ready for Ctrl-C.
"""

import codecs
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from tideworth.optim.execution.interrupts import interrupt_held, interrupt_noticed

from .plain_text import stand_ins


def _say(words: str) -> None:
    with suppress(OSError):  # standard error may be on the full disk too
        print(f"tideworth: {words}", file=sys.stderr)


def _run(argv: Sequence[str] | None) -> tuple[int, str]:
    """The exit status, and what went wrong."""
    with interrupt_held():
        from tideworth.model import InputError

        from .command_line import execute
    try:
        with interrupt_noticed():
            return execute(argv, _say), ""
    except InputError as error:
        return 2, str(error)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return 2, (
            f"{place}{error.strerror or error}; check the path and the working folder, your right "
            "to use them, and the free space"
        )
    except UnicodeEncodeError as error:
        return 2, (
            f"{error.object[:200]!a} cannot be written in {error.encoding}; use another name, or "
            "a UTF-8 locale"
        )


def _set_up_process() -> None:
    """Settings for a process that is ours alone. They must come before NumPy is imported."""
    # After a failure, a library's half-written files fail again when they are collected.
    sys.unraisablehook = lambda _: None
    # Our matrices are small, so more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries leave so many objects that looking for garbage at the usual rate is slow.
    gc.set_threshold(200_000)


def _leave_quietly() -> None:
    """Keep Python's own tidying up from printing tracebacks as the process ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # and from a last, slow search for garbage
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Without `argv` it is the process's own, and the process ends with it."""
    codecs.register_error("tideworth-stand-ins", stand_ins)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # an old console may have no € or ³
            stream.reconfigure(errors="tideworth-stand-ins")
    if argv is None:
        _set_up_process()
    try:
        status, fault = _run(argv)
        if fault:
            _say(fault)
        return status
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    finally:
        if argv is None:
            _leave_quietly()
