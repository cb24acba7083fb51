"""Opening a file: its size, its kind and its encoding."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tideworth.model import InputError

MOST_TEXT_MB = 200  # over a century of rows at 10 minutes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def reason(error: OSError | ValueError) -> str:
    """Why a path could not be used, in words. A ValueError means that the name is invalid."""
    if isinstance(error, UnicodeEncodeError):
        return f"this locale's encoding, {error.encoding}, cannot hold the name: use a UTF-8 locale"
    return getattr(error, "strerror", None) or str(error)


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({reason(error)}); check the path") from None


def first_bytes(path: Path) -> bytes:
    with reading(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file; give the path of the file itself")
        with path.open("rb") as file:
            return file.read(4096)


def is_json(path: Path) -> bool:
    return first_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[{"))


def check_size(path: Path, size_bytes: int, most_mb: int = MOST_TEXT_MB) -> None:
    if size_bytes > most_mb * 1_000_000:
        raise InputError(
            f"{path}: its size of {size_bytes / 1e6:,.0f} MB is over the limit of {most_mb} MB; "
            "cut it to the columns and years needed"
        )


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head):
            return encoding
    return "utf-8"


def read_text(path: Path, most_mb: int = MOST_TEXT_MB) -> str:
    """The file's text with plain line ends, however it was saved."""
    head = first_bytes(path)
    with reading(path):
        check_size(path, path.stat().st_size, most_mb)
        data = path.read_bytes()
    try:
        text = data.decode(_encoding(head))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = re.sub(r"\r+\n?", "\n", text.rstrip("\x1a\0")).replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV or xlsx")
    if not text.strip():
        raise InputError(f"{path}: the file is empty; download or save it again")
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise InputError(
            f"{path}: this is a web page (HTML or XML), perhaps an error page saved in place of "
            "the data; download the data again"
        )
    return text
