"""What MkDocs needs in order to make a site from Markdown that also reads well as it stands."""

import html
import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from latex2mathml.converter import convert
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
RESULTS = "results/examples/figures/"
EQUATION = re.compile(r'(?<=class="arithmatex">)\\([(\[])(.*?)\\[)\]](?=</)', re.S)
PUBLIC_NAMES = {"HERE": "Runner()", "Project": "Case"}  # what a user writes for each internal one
SOURCE = TemporaryDirectory()


def on_startup(**_):
    """Lay this tree's source out as it installs, so that the reference finds its docstrings."""
    for package in ("model", "optim", "studies"):
        shutil.copytree(ROOT / package, Path(SOURCE.name, "tideworth", package))
    sys.path.insert(0, SOURCE.name)


def on_files(files, config):
    """The README is the home page, and the example results' figures join the others."""
    home = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    for path in sorted((ROOT / RESULTS).glob("*.png")):
        files.append(File.generated(config, f"figures/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    return markdown.replace("](../README.md", "](index.md").replace(f"](../{RESULTS}", "](figures/")


def on_page_content(page_html, page, **_):
    """Equations become MathML, which a browser typesets with no script or network."""

    def typeset(found):
        return convert(html.unescape(found[2]), display="inline" if found[1] == "(" else "block")

    if page.file.name == "python-reference":
        for internal, public in PUBLIC_NAMES.items():
            page_html = page_html.replace(f">{internal}<", f">{public}<")
    return EQUATION.sub(typeset, page_html)
