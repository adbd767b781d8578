"""For text formats that are not a table with headings: each is written out as one, and read as any other."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.mending import likely_encoding, without_marks
from wrfwind.observations.tables.one_file import FilePart, read_table
from wrfwind.observations.unpacking import TextFile

MOST_BYTES = 256 * 2**20
_OPENING_BYTES = 2**14


def opening(file: TextFile, size: int = _OPENING_BYTES) -> str:
    with file.path.open("rb") as stream:
        data = stream.read(size)
    text = without_marks(data.decode(likely_encoding(data[: 2**20]), errors="replace"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def all_lines(file: TextFile, dialect: Dialect) -> list[str]:
    if file.path.stat().st_size > MOST_BYTES:
        problem = f"It is larger than the limit of {MOST_BYTES // 2**20} MiB for {dialect.name} files."
        raise InputError(problem, "Split it by year, and give the parts together.", file.label)
    return opening(file, MOST_BYTES).split("\n")


def separator_of(line: str) -> str:
    """A spreadsheet may have saved the commas as semicolons or tabs."""
    return next((mark for mark in "\t;" if line.count(mark) > 2), ",")


def cells_of(line: str, separator: str) -> list[str]:
    return [cell.strip(' "') for cell in re.sub(rf"[\s{separator}]+$", "", line).split(separator)]


def read_lines(
    lines: Iterable[str], file: TextFile, dialect: Dialect, options: ReadOptions, notes: list[str]
) -> FilePart:
    """Read `lines` in place of the file's own. Messages name the right line if each keeps its number."""
    with tempfile.TemporaryDirectory(prefix="wrfwind-") as folder:
        path = Path(folder, "table")
        path.write_text("\n".join(lines), encoding="utf-8")
        return read_table(replace(file, path=path), [replace(dialect, banner="")], options, notes)
