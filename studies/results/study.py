"""What every command's result has in common: JSON, tables, and saving."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from tideworth.model import InputError
from tideworth.model.notes import Note, gravest_first
from tideworth.studies.case.build import Case
from tideworth.studies.case.written.keys import RESULT_FORMAT
from tideworth.studies.currencies import Currency
from tideworth.studies.json_values import json_text, plain

from .readable import readable, readable_table
from .saving import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Summary = dict[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Study:
    """A result. Its fields are its JSON keys, and those that are tables are its CSV files."""

    command: ClassVar[str]
    case: Case | None = field(default=None, metadata={"saved": False})
    notes: list[Note] = field(default_factory=list, metadata={"saved": False})

    @property
    def warnings(self) -> list[str]:
        return gravest_first(self.notes)

    @property
    def shown_in(self) -> Currency | None:
        return None if self.case is None else self.case.currency

    def _saved(self) -> dict[str, Any]:
        names = [f.name for f in fields(self) if f.metadata.get("saved", True)]
        return {name: getattr(self, name) for name in [*names, "warnings"]}

    def content(self) -> Summary:
        return {
            name: value.content() if isinstance(value, Study) else plain(value)
            for name, value in self._saved().items()
        }

    def to_dict(self) -> Summary:
        """What `--json` prints."""
        head: Summary = {
            "format": RESULT_FORMAT,
            "version": version("tideworth"),
            "command": self.command,
        }
        if self.case is not None:
            head |= {"name": self.case.name, "seed": self.case.seed}
        if currency := self.shown_in:
            head |= {"currency": currency.code, "eur_per_currency_unit": currency.eur_per_unit}
        return readable(head | self.content())

    def summary(self) -> Summary:
        """`to_dict` for writing out, in which a vast table need not be a list."""
        return self.to_dict()

    def to_json(self) -> str:
        return json_text(self.summary())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table in the result, by the name of its CSV file."""
        found: dict[str, pd.DataFrame] = {}
        for name, value in self._saved().items():
            if isinstance(value, Study):
                found |= {f"{name}_{inner}": table for inner, table in value.tables.items()}
            elif isinstance(value, pd.DataFrame | pd.Series) and not value.empty:
                table = pd.DataFrame(value)
                found[name] = table.reset_index(drop=table.index.names[0] is None)
        return found

    @cached_property
    def figures(self) -> Mapping[str, "Figure"]:
        """The report's figures by name, as matplotlib's."""
        from tideworth.studies.report.notebook import Figures

        return Figures(self.summary())

    def _repr_html_(self) -> str:
        from tideworth.studies.report.notebook import as_html

        return as_html(self.summary())

    def __repr__(self) -> str:
        of = "" if self.case is None else f" of {self.case.name!r}"
        return f"<{self.command}{of}: {', '.join(self._saved())}>"

    def save(self, folder: str | Path) -> Path:
        """Write the report, summary, tables and figures into a folder, whole or not at all.

        A file in the way that Tideworth did not write is kept under another name, with a warning.
        """
        from tideworth.studies.report.files import result_files

        case = self.case
        if case is not None:
            document = readable(copy.deepcopy(case.document))
            case = replace(case, name=readable(case.name), document=document)
        tables = {name: readable_table(table) for name, table in self.tables.items()}
        try:
            files = result_files(self.summary(), tables, case)
        except OSError as error:  # the workbook goes through temporary files
            raise InputError(
                f"{folder}: the results could not be prepared ({error.strerror or error}), and "
                "earlier ones are untouched. Free some space in the folder for temporary files, "
                "or set TMPDIR to another"
            ) from None
        write_whole(Path(folder), files)
        return Path(folder)
