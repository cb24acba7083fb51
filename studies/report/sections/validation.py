"""The ledger of published figures."""

from tideworth.studies.report.blocks import Data, Grid, Section, grouped
from tideworth.studies.report.formats import listed, trimmed


def _row(entry: Data) -> tuple[str, ...]:
    ours, theirs, difference = entry["ours"], entry["theirs"], "–"
    if ours is not None:
        difference = f"{round(entry['difference'], 2) + 0.0:+.2f}"
        if abs(theirs) > 0.05:
            difference = f"{round(100 * entry['difference'] / abs(theirs), 2) + 0.0:+.2f}\u00a0%"
    tolerance = "" if entry["tolerance"] is None else f" (±{trimmed(entry['tolerance'], 2)})"
    return (
        f"{entry['figure']} ({entry['unit']})",
        "–" if ours is None else trimmed(round(ours, 6), 5),
        trimmed(theirs, 6),
        difference.replace("-", "−"),
        entry["verdict"] + tolerance,
        entry["note"],
    )


def validation_sections(data: Data) -> list[Section]:
    header = ("Figure", "Ours", "Theirs", "Difference", "Verdict", "Cause or remark")
    counts = listed(
        f"{count} {verdict.replace('differs', 'differ')}"
        for verdict, count in data["counts"].items()
    )
    summary = (
        f"Of {len(data['figures'])} published figures: {counts}. A reproduced figure is within the "
        "tolerance shown, and `tideworth validate` fails if it leaves it. A fitted figure proves "
        "nothing. Reproducing a paper shows that its equations are coded as it meant them, not "
        "that they are true: only the predicted rows compare with real projects."
    )
    fit = data["newest_fit"]
    judged = (
        f"The market factor is {fit['cost_factor']:.2f}, from {fit['projects']} projects. With its "
        f"developer left out, the CapEx of one of the {fit['projects_in_scatter']} of 1 MW or more "
        f"is typically out by a factor of {fit['typical_error_factor']:.2f}, against "
        f"{fit['petri_error_factor']:.1f} for petri-amended. That cut was chosen after seeing the "
        f"errors: with the smaller ones the factor is {fit['error_factor_of_all']:.2f}. Of those "
        f"{fit['projects_in_scatter']}, {fit['inside_80_percent_range']} lie inside their 80 % "
        "range, whose width comes from the same errors."
    )
    return [
        *(
            Section(
                source,
                [data["scope"][source], Grid("", header, list(map(_row, entries)), (0, 4, 5))],
            )
            for source, entries in grouped(data["figures"], "source").items()
        ),
        Section("In all", [summary, judged]),
    ]
