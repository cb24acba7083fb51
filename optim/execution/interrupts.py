"""Handles Ctrl-C around libraries that would swallow it, or that it would leave half started."""

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType


@contextmanager
def _watch(at_once: bool) -> Iterator[None]:
    """Record Ctrl-C during the block, and pass it to the usual handler when the block ends.

    With `at_once`, the usual handler is also called as soon as it is pressed.
    """
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[FrameType | None] = []

    def note(number: int, frame: FrameType | None) -> None:
        pressed.append(frame)
        if at_once:
            usual(number, frame)
            pressed.pop()  # the handler did not raise, so the program means to go on

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if pressed:
            usual(signal.SIGINT, pressed[0])


def interrupt_noticed() -> AbstractContextManager[None]:
    """Make Ctrl-C end the block with KeyboardInterrupt, even if a library inside catches it."""
    return _watch(at_once=True)


def interrupt_held() -> AbstractContextManager[None]:
    """Ctrl-C takes effect only when the block is over."""
    return _watch(at_once=False)
