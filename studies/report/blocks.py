"""The pieces from which the terminal's output and the report's page are both built."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tideworth.model.catalogue import PARAMETERS

from .formats import axis, number, show, title, trimmed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Data = dict[str, Any]  # a result's JSON, or a part of it


@dataclass(frozen=True)
class Grid:
    """A table of text. The columns in `words` are prose; the others are numbers."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    folded: bool = False  # long: closed on the page until it is opened or printed


@dataclass(frozen=True)
class Chart:
    name: str  # of its file
    caption: str
    draw: Callable[["Axes"], None]
    height_in: float = 3.2
    polar: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[str | Grid | Chart] = field(default_factory=list)
    folded: bool = False  # an appendix


@dataclass(frozen=True)
class KeyPoint:
    """One answer on the first page: a figure, and what it means."""

    topic: str
    figure: str
    text: str


def charts_of(sections: Iterable[Section]) -> dict[str, Chart]:
    return {b.name: b for part in sections for b in part.blocks if isinstance(b, Chart)}


def output_grid(caption: str, results: Data, names: Iterable[str]) -> Grid:
    return Grid(caption, (), [(title(name), show(name, results[name])) for name in names])


def scaled_row(name: str, values: Sequence[Any]) -> list[str]:
    """A heading with the unit, then bare numbers, so that a row fits a narrow page."""
    heading, factor = axis(name, values)
    write = trimmed if name in PARAMETERS or name == "year" else number
    return [heading, *("–" if value is None else write(value * factor) for value in values)]


def record_grid(
    caption: str, records: list[Data], names: Sequence[str], folded: bool = False
) -> Grid:
    """A row for each record, and a column for each name that any has. Units go in the header."""
    header: list[str] = []
    columns, words = [], []
    for name in names:
        values = [record.get(name) for record in records]
        if all(value in (None, "") for value in values):
            continue
        if any(isinstance(value, str | bool) for value in values):
            words.append(len(header))
            header.append(title(name))
            columns.append(["–" if value is None else trimmed(value) for value in values])
            continue
        heading, *cells = scaled_row(name, values)
        header.append(heading)
        columns.append(cells)
    return Grid(caption, header, list(zip(*columns, strict=True)), words, folded)


def column(records: Iterable[Data], name: str, factor: float = 1.0) -> list[float]:
    return [float("nan") if row[name] is None else factor * row[name] for row in records]


def grouped(records: Iterable[Data], key: str) -> dict[Any, list[Data]]:
    groups: dict[Any, list[Data]] = {}
    for record in records:
        groups.setdefault(record[key], []).append(record)
    return groups
