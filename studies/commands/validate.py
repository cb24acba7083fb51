"""Every published figure that can be checked, beside ours."""

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tideworth.model.notes import Kind, Note
from tideworth.studies.ledger import (
    DRIFTED,
    deals,
    fouz,
    ordonez,
    petri,
    real_projects,
    sam,
    segura,
    vero,
)
from tideworth.studies.results.study import Study


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Validation(Study):
    """Published figures beside Tideworth's, as `validate` gives them.

    Attributes
    ----------
    passed
        False if a figure that Tideworth claims to reproduce has drifted out of its tolerance.
    counts
        The number of figures with each verdict.
    scope
        For each source, what is checked and what is not.
    figures
        A row for each published `figure`: its `source` and `unit`, `ours`, `theirs`, their
        `difference`, the `tolerance`, a `verdict` and a `note`. In other results `figures` holds
        charts, but this one draws none.
    fit
        The market's "cost_factor", fitted to so many real "projects". "typical_error_factor" is
        the factor by which a project left out of the fit is typically missed, and
        "petri_error_factor" the same for the unfitted set "petri-amended".
        "inside_80_percent_range" counts the projects that lie within their predicted range.
    real_projects
        A row for each real project: its `capex_eur`, and `predicted_eur` from a fit without its
        developer, with the range from `q10_eur` to `q90_eur`. All are in 2024 euros.

    Examples
    --------
    >>> from tideworth import studies
    >>> fit = studies.validate().fit
    >>> fit["inside_80_percent_range"], fit["projects"]
    (11, 13)
    """

    command = "validate"
    passed: bool
    counts: dict[str, int]
    scope: dict[str, str]
    figures: pd.DataFrame  # type: ignore[assignment]
    fit: dict[str, float]
    real_projects: pd.DataFrame


def validate(*, data: str | Path | None = None) -> Validation:
    """Recompute every published figure that can be checked, and set it beside the original.

    Parameters
    ----------
    data
        A folder with the Tacoma Narrows files of NREL's SAM. By default it is `$TIDEWORTH_DATA`.
        Without the files, the figures that need them get the verdict "not run".

    Returns
    -------
    Validation
        Each figure with its verdict, and the fit to real projects.

    Examples
    --------
    >>> from tideworth import studies
    >>> studies.validate().passed
    True
    """
    folder = data or os.environ.get("TIDEWORTH_DATA")
    fit = real_projects.fit()
    sources = {
        "Real projects": real_projects.entries(fit),
        "Petri": petri.entries(),
        "Vero": vero.entries(),
        "Segura": segura.entries(),
        "Fouz": fouz.entries(),
        "Ordonez": ordonez.entries(),
        "SAM": sam.entries(Path(folder) if folder else None),
        "SAM's project finance": deals.entries(),
    }
    rows = [
        {
            "source": source,
            "figure": entry.figure,
            "unit": entry.unit,
            "ours": entry.ours,
            "theirs": entry.theirs,
            "difference": entry.ours - entry.theirs,
            "tolerance": entry.tolerance,
            "verdict": entry.verdict,
            "note": entry.note,
        }
        for source, entries in sources.items()
        for entry in entries
    ]
    drifted = [f"{row['source']}, {row['figure']}" for row in rows if row["verdict"] == DRIFTED]
    return Validation(
        passed=not drifted,
        counts=dict(Counter(str(row["verdict"]) for row in rows).most_common()),
        scope={
            "Real projects": real_projects.SCOPE,
            "Petri": petri.SCOPE,
            "Vero": vero.SCOPE,
            "Segura": segura.SCOPE,
            "Fouz": fouz.SCOPE,
            "Ordonez": ordonez.SCOPE,
            "SAM": sam.SCOPE,
            "SAM's project finance": deals.SCOPE,
        },
        fit=fit.summary,
        real_projects=fit.projects,
        figures=pd.DataFrame(rows),
        notes=[Note(Kind.UNCONFIRMED, f"No longer reproduced: {figure}.") for figure in drifted],
    )
