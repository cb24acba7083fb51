"""The report as one HTML file that needs no network."""

import base64
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from .blocks import Chart, Data, Grid, Section
from .sections import advice, memo, verdict

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,  # users' text stays text
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _kind(block: str | Grid | Chart) -> str:
    if isinstance(block, Grid):
        return "folded" if block.folded else "wide" if len(block.header) > 3 else "columns"
    return "columns" if isinstance(block, Chart) else "text"


def _runs(section: Section) -> Iterator[tuple[str, list[Any]]]:
    """Neighbouring blocks of one kind, which the page sets side by side."""
    ordered = sorted(section.blocks, key=lambda block: _kind(block) == "folded")
    return ((kind, list(blocks)) for kind, blocks in groupby(ordered, _kind))


def _answer(summary: Data) -> dict[str, Any]:
    if summary["command"] != "run":
        return {"summary": summary, "lead": "", "key_points": []}
    return {
        "summary": summary,
        "lead": advice.headline(summary["decision"]),
        "reasons": advice.reasons(summary["decision"]),
        "options": advice.options_grid(summary["decision"]),
        "terms": verdict.terms(summary),
        "key_points": verdict.key_points(summary),
    }


def report_html(summary: Data, sections: list[Section], images: Mapping[str, bytes]) -> str:
    first = [part for part in sections if part.title == memo.FIRST_PAGE]
    rest = [(part, list(_runs(part))) for part in sections if part not in first]
    return TEMPLATES.get_template("page.html").render(
        **_answer(summary),
        pictures=[chart for part in first for chart in part.blocks],
        sections=[(part.title, runs) for part, runs in rest if not part.folded],
        appendices=[(part.title, runs) for part, runs in rest if part.folded],
        images={name: base64.b64encode(image).decode() for name, image in images.items()},
    )


def summary_html(summary: Data, sections: list[Section]) -> str:
    """For a notebook: the words and short tables, with no style that could leak into the page."""
    answer = _answer(summary)
    blocks = [block for part in sections[:2] for block in part.blocks if not answer["key_points"]]
    shown = [b for b in blocks if isinstance(b, str) or (isinstance(b, Grid) and not b.folded)]
    return TEMPLATES.get_template("summary.html").render(**answer, blocks=shown[:6])
