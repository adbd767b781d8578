"""Users' text files, however their editor saved them."""

import codecs
from pathlib import Path

from wrfwind.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(head: bytes) -> str:
    """The Unicode encoding that a file's first bytes show: by their mark, by their zeros, or else UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > len(sample) / 3 and 0 not in sample[1 - offset :: 2]:
            return encoding
    return "utf-8"


def read_text(path: Path, limit_bytes: int, fallback: str | None = None) -> str:
    """A small text file with plain newlines.

    A code page cannot be told from the bytes. So a file that is not Unicode is refused, unless the
    caller can do without its accented letters and names a `fallback` encoding.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"This file cannot be read: {error.strerror}.", "Check the path.", path) from None
    if len(data) > limit_bytes:
        problem = f"This file is larger than the limit of {limit_bytes // 1024:,} KiB for this kind of file."
        raise InputError(problem, "Check that it is the right file.", path)
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError("The text is not UTF-8.", "Save it as UTF-8.", path, f"line {line}") from None
        text = data.decode(fallback, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
