"""Results and progress in the terminal."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from tideworth.optim.execution import runner
from tideworth.studies.report.sections.by_command import sections

from .blocks import Data, Grid, Section
from .formats import shown_in
from .sections import advice, memo, verdict


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")  # Rich would exit with status 1


def _text(words: str, style: str = "") -> Text:
    """Plain text: neither markup nor escape codes in a user's words take effect."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u00a0]", " ", words), style)


def _table(grid: Grid) -> Table:
    table = Table(
        box=box.SIMPLE_HEAD, show_header=bool(grid.header), show_edge=False, padding=(0, 1)
    )
    for place, name in enumerate(grid.header or [""] * len(grid.rows[0])):
        side = "left" if place in grid.words else "right"
        keys = name in ("Name", "Device")  # to be copied, so never broken over lines
        table.add_column(_text(name), justify=side, overflow="fold", no_wrap=keys)  # type: ignore[arg-type]
    for row in grid.rows:
        table.add_row(*map(_text, row))
    return table


def show_result(summary: Data) -> None:
    console = _Console()
    if not console.is_terminal:
        console.width = 130
    if "name" in summary:
        console.print(_text(summary["name"], "bold"))
    with shown_in(summary):
        if summary["command"] == "run":
            lead, *rest = verdict.sentences(summary)
            options = advice.options_grid(summary["decision"])
            parts = [Section("", [lead, options, *rest, memo.rivals_grid(summary)])]
        else:
            parts = sections(summary)
    for block in (block for part in parts for block in part.blocks):
        if isinstance(block, str):
            console.print(_text("\n" + block))
        elif isinstance(block, Grid) and block.rows:
            console.print(_text("\n" + block.caption, "bold"))
            console.print(_table(block))
    if summary["warnings"]:
        console.print(_text("\nWarnings", "bold yellow"))
    for warning in summary["warnings"]:
        console.print(_text(f"- {warning}"))


@contextmanager
def progress_bars() -> Iterator[runner.Progress]:
    """Bars on standard error, if that is a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda *_: None
        return
    columns = "{task.description}", BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    tasks: dict[str, TaskID] = {}
    with Progress(*columns, console=console, transient=True) as bars:

        def update(name: str, done: int, total: int) -> None:
            if name not in tasks:
                tasks[name] = bars.add_task(name)
            bars.update(tasks[name], completed=done, total=total)

        yield update
