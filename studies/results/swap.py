"""Replaces one set of files with another, in a folder that holds other things too.

No system can rename many files at once, but one symbolic link can stand for them all. Each name
first becomes a link through `current`, which points to the old set. One rename points `current` to
the new set, and then the links become plain files again. So at every moment the names give one
whole set.

Without links, as on Windows, all the old files move out before any new one moves in. A killed
process can then leave part of one set, until `settle` puts the old one back.
"""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from .manifest import MANIFEST, listed, unchanged

STAGE = ".tideworth-swap"


def _names(root: Path) -> list[str]:
    return [path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


class Swap:
    """The replacement of one folder's files. The caller must hold the folder's lock."""

    def __init__(self, folder: Path, keep: Callable[[Path], None]) -> None:
        self._folder, self._keep = folder, keep  # `keep` moves a user's file out of the way
        self._stage = folder / STAGE
        self._old, self._new = self._stage / "old", self._stage / "new"
        self._current = self._stage / "current"
        # This folder exists while a swap without links is unfinished.
        self._moving = self._stage / "moving"

    def stage(self, name: str, content: bytes | Iterable[bytes]) -> Path:
        path = self._new / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())  # a full disk may report its error only now
        return path

    def exchange(self, old: Sequence[str], new: Sequence[str]) -> None:
        """Replace the files named `old` with those staged. Call `settle` after, even on error."""
        if self._link_old(old):
            for name in dict.fromkeys([*old, *new]):
                (self._folder / name).parent.mkdir(exist_ok=True)
                self._point(self._folder / name, self._way_to(name))
            self._point(self._current, "new")
            return
        shutil.rmtree(self._old)
        self._moving.mkdir()
        # summary.json moves out first and in last, so it is present only when its whole set is.
        for name in sorted(old, key=lambda name: name != "summary.json"):
            _move(self._folder / name, self._old / name)
        for name in sorted(new, key=lambda name: name == "summary.json"):
            _move(self._new / name, self._folder / name)
        self._moving.rmdir()

    def settle(self) -> None:
        """Leave one whole set of plain files, at whatever point a swap has stopped."""
        if self._stage.is_symlink():
            raise FileExistsError(f"{STAGE} is a link")
        if self._moving.exists():
            self._move_back()
            self._moving.rmdir()
        for name in {*_names(self._old), *_names(self._new)}:
            path = self._folder / name
            if path.is_symlink() and path.readlink() == Path(self._way_to(name)):
                if (self._current / name).exists():
                    (self._current / name).replace(path)
                else:
                    path.unlink()
        if self._stage.exists():
            shutil.rmtree(self._stage)

    def _link_old(self, old: Sequence[str]) -> bool:
        """Hard-link the old files into the folder that `current` points to. False if that fails."""
        self._old.mkdir()
        if sys.platform == "win32":  # Windows cannot replace a link to a folder in one step
            return False
        try:
            for name in old:
                (self._old / name).parent.mkdir(exist_ok=True)
                (self._old / name).hardlink_to(self._folder / name)
            self._current.symlink_to("old")
        except OSError:
            return False
        return True

    def _way_to(self, name: str) -> str:
        start = (self._folder / name).parent.resolve()
        return os.path.relpath(self._stage.resolve() / self._current.name / name, start)

    def _point(self, path: Path, target: str) -> None:
        link = self._stage / "link"
        link.symlink_to(target)
        link.replace(path)

    def _move_back(self) -> None:
        """Undo an unfinished swap without links: move the new files out, and the old ones back."""
        # The new manifest may be still in the stage or already in the folder, and so may each file
        # that it lists.
        moved_in = not (self._new / MANIFEST).exists()
        checks = listed(self._folder if moved_in else self._new)
        for name in sorted(checks, key=lambda name: name != "summary.json"):
            if not (self._new / name).exists() and unchanged(self._folder, name, checks[name]):
                _move(self._folder / name, self._new / name)
        if moved_in and (self._folder / MANIFEST).exists():
            _move(self._folder / MANIFEST, self._new / MANIFEST)
        for name in sorted(_names(self._old), key=lambda name: name == "summary.json"):
            if os.path.lexists(self._folder / name):
                self._keep(self._folder / name)
            _move(self._old / name, self._folder / name)
