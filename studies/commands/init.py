"""A commented starter case."""

from pathlib import Path

from tideworth.model import InputError
from tideworth.studies.case.written.keys import DATA
from tideworth.studies.readers.tables.files import reason


def init(path: str | Path = "case.toml") -> Path:
    """Write a starter case that runs as it is. An existing file is never replaced."""
    path = Path(path)
    try:
        if path.is_dir():
            path = path / "case.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
        try:
            path.write_bytes((DATA / "starter.toml").read_bytes())
        except BaseException:
            path.unlink()  # half a case would block the next try
            raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: not written ({reason(error)}); choose another name or folder"
        ) from None
    return path
