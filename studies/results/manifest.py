"""The list of the files that a save wrote. The next save tells its own from the user's by it."""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

MANIFEST = ".tideworth-files"
_OURS = re.compile(r"((tables|figures)/)?\w[\w.-]*")
_ONE_SAVE_S = 120  # our assumption: one save writes all its files within this time


def manifest_of(staged: Mapping[str, Path]) -> bytes:
    return "".join(f"{name} {checksum(path)}\n" for name, path in staged.items()).encode()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"


def listed(folder: Path) -> dict[str, str]:
    """Each file of the last save, with its checksum. That is empty for the first release's."""
    path = folder / MANIFEST
    lines = path.read_text("utf-8", errors="replace").splitlines() if path.is_file() else []
    parts = (line.partition(" ") for line in lines)
    return {name: check for name, _, check in parts if _OURS.fullmatch(name)}


def _times_were_reset(folder: Path) -> bool:
    """Whether copying the folder has changed its files' modification times.

    The workbook stores the time at which it was written, so that can be compared with its file's.
    """
    path = folder / "report.xlsx"
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as part:
            stamp = re.findall(r"modified[^>]*>(\d[^<]+)<", part.read(10_000).decode())[0]
        return abs(path.stat().st_mtime - datetime.fromisoformat(stamp).timestamp()) > _ONE_SAVE_S
    except (OSError, ValueError, LookupError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False


def unchanged(folder: Path, name: str, check: str) -> bool:
    """Whether a listed file is still as it was saved. If in doubt, the answer is no."""
    path = folder / name
    try:
        if path.is_symlink() or not path.is_file():
            return False
        if check:
            return checksum(path) == check
        # Without a checksum, go by modification times. The list was written last, so a file that is
        # newer than it has been edited.
        age_s = (folder / MANIFEST).stat().st_mtime - path.stat().st_mtime
    except OSError:
        return False
    return 0 <= age_s <= _ONE_SAVE_S and not _times_were_reset(folder)
