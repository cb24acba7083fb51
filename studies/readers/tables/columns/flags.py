"""Columns that flag rows as good or bad."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from tideworth.model.arrays import Array
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers import Settings
from tideworth.studies.readers.tables.headings import (
    DROP_WORDS,
    FLAG_WORDS,
    KEEP_WORDS,
    SPEED_WORDS,
    Heading,
    Quantity,
)
from tideworth.studies.readers.tables.table import Table

YES, NO = {"1", "true", "yes", "y", "t", "x"}, {"0", "false", "no", "n", "f", ""}
# The scale of IOOS QARTOD and OceanSITES: 1 is good, 3 suspect, 4 bad and 9 missing.
_SCALE, _SCALE_BAD = {"", "0", "1", "2", "3", "4", "5", "8", "9"}, {"3", "4", "9"}
_GOOD = {"", "pass", "passed", *KEEP_WORDS}
_BAD = {"fail", "failed", "missing", "error", *DROP_WORDS}
_ANY_COLUMN = {"is", "data", "code", "status", "control", "primary", "overall", "row", "record"}
_ANY_COLUMN |= {"percent", "pct", "value", "sample", *FLAG_WORDS, *KEEP_WORDS, *DROP_WORDS}


def marks(table: Table, column: int) -> tuple[Array, list[str]]:
    """The column's distinct marks, after each row's index among them. "1.0" is read as "1"."""
    places, found = pd.factorize(np.array(list(table.text(column)), object))
    return places, [re.sub(r"(?<=\d)[.,]0+$", "", mark.lower()) for mark in found]


def says_drop(heading: Heading) -> bool | None:
    """True if a yes in this column drops its row, and False if it keeps it. None if unclear."""
    drop = heading.names & DROP_WORDS or {"no", "go"} <= heading.names
    keep = heading.names & KEEP_WORDS
    return None if bool(drop) == bool(keep) else bool(drop) != ("not" in heading.names)


def _bad_marks(heading: Heading, rows: Counter[str]) -> set[str] | None:
    """The marks that mean a bad row, or None if that is unclear. `rows` counts each mark."""
    found = set(rows)
    if found <= YES | NO and (drop := says_drop(heading)) is not None:
        return found & (YES if drop else NO - {""})
    if found <= _GOOD | _BAD:
        return found & _BAD
    # Where 0 is commoner than 1, the scale is another one, on which 0 is good.
    on_the_scale = found <= _SCALE and rows["1"] > rows["0"]
    if on_the_scale and found & _SCALE_BAD and heading.names & FLAG_WORDS:
        return found & _SCALE_BAD
    return set() if len(found) == 1 and not found & _SCALE_BAD else None


def _is_about(flag: Heading, values: list[Heading], others: list[Heading]) -> bool:
    """Whether a flag applies to the value columns: yes, unless it names another, like temp_qc."""
    subject = flag.names - _ANY_COLUMN
    own = {name for heading in values for name in heading.names}
    if any(h.quantity in (Quantity.SPEED, Quantity.EAST, Quantity.NORTH) for h in values):
        own |= SPEED_WORDS
    shared = max((len(subject & other.names) for other in others), default=0)
    return shared <= len(subject & own)


def _looks_like_flags(table: Table, column: int) -> bool:
    """Whether a column with no unit holds a few single digits, whatever its name."""
    heading = table.headings[column]
    if heading.quantity is Quantity.FLAG or any(u.firm or u.kind == "time" for u in heading.units):
        return False
    if not all(re.fullmatch(r"\d?([.,]0+)?", cell) for cell in table.text(column)):
        return False
    return 2 <= len(set(marks(table, column)[1]) - {""}) <= 6


def flagged_rows(
    table: Table,
    values: list[int],
    settings: Settings,
    prefix: str,
    notes: list[Note],
    among: list[int] | None = None,
) -> Array:
    """A mask of the rows in which a flag marks the columns `values` as bad.

    A flag whose meaning is unclear is not used, and a warning says so.
    """
    key, bad = f"{prefix}.good_flags", np.zeros(len(table.rows), bool)
    given = settings.get(key)
    good = {str(mark).lower() for mark in (given if isinstance(given, list) else [given])}
    every = table.holding(Quantity.FLAG)
    flags = [c for c in among or every if c not in table.uses and c not in values]
    own = [table.headings[column] for column in values]
    others = [h for h in table.headings if h.quantity is not Quantity.FLAG and h not in own]
    flags = [column for column in flags if _is_about(table.headings[column], own, others)]
    if not flags and among is None:
        unused = [c for c in range(len(table.header)) if c not in table.uses and c not in values]
        flags = [column for column in unused if _looks_like_flags(table, column)]
        if len(flags) > 1 and given not in (None, "all"):
            names = [table.header[column] for column in flags]
            raise table.fault(f'any of {names} could hold the flags of {key}; call one "flag"')
    if given is not None and not flags:
        notes.append(Note(Kind.UNUSED, f"{table.path.name} has no column of flags for {key}."))
    for column in [] if "all" in good else flags:
        places, found = marks(table, column)
        name = f'"{table.header[column]}" of {table.path.name}'
        counts = Counter(dict(zip(found, np.bincount(places), strict=True)))
        barred = _bad_marks(table.headings[column], counts) if given is None else set(found) - good
        if barred is None:
            text = (
                f"The column {name} holds {', '.join(sorted(filter(None, set(found)))[:6])}, which "
                f"may be flags. Their meaning is unclear, so every row was used. List the good "
                f'ones in {key}, or set it to "all".'
            )
            notes.append(Note(Kind.DATA, text))
            continue
        table.use(column, "flag")
        rows = np.array([mark in barred for mark in found])[places]
        if rows.all() and among is None:
            raise table.fault(f'"{table.header[column]}" flags every row as bad; check {key}')
        if rows.any():
            text = (
                f"{rows.sum():,} rows were left out, since {name} flags them as "
                f"{' or '.join(sorted(barred)[:6])}. To choose otherwise, set {key}."
            )
            notes.append(Note(Kind.DATA, text))
        bad |= rows
    return bad
