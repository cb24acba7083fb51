"""Counts a file's lines or values before it is parsed, to refuse one that would fill the memory."""

import json
from pathlib import Path
from typing import Any

from tideworth.model import InputError

from .files import check_size, read_text


def count_bytes(path: Path, mark: bytes) -> int:
    check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        return sum(block.count(mark) for block in iter(lambda: file.read(2**22), b""))


def read_json(path: Path, most_values: int) -> Any:
    """Parse a JSON file, unless it has too many values.

    The memory needed goes with the number of values, which is estimated by counting commas.
    """
    if (count := count_bytes(path, b",") + 1) > most_values:
        raise InputError(
            f"{path}: its {count:,} values are over the limit of {most_values:,} for this kind of "
            "JSON; cut it to the part needed, or save it as CSV"
        )
    return json.loads(read_text(path))
