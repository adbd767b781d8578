"""A workbook's sheets as text, so that one reader serves both."""

import csv
import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from wrfwind.base.errors import InputError, suggest

MOST_XML_BYTES = 2**30
MOST_CELLS = 50_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        magic = file.read(4)
    if magic != b"PK\x03\x04":
        return magic == _OLD_EXCEL
    with zipfile.ZipFile(path) as archive:
        return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())


def write_sheets(path: Path, label: str, wanted: str | None, target: Path) -> Iterator[str]:
    """Write each sheet to `target` in turn, and yield its name."""
    _check_size(path, label)
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"It has no sheet {wanted}.", suggest(wanted, book.sheet_names), label)
        for name in [wanted] if wanted else book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.start is not None:
                _write_rows(sheet.iter_rows(), target)
                yield name
    except CalamineError as error:
        problem = f"The workbook cannot be read: {error}."
        raise InputError(problem, "Save it again, as xlsx or CSV, without a password.", label) from None


def _check_size(path: Path, label: str) -> None:
    """A sheet is loaded whole, as a rectangle that reaches its farthest cell."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        cells = max((_cells(archive, name) for name in sheets), default=0)
        if cells > MOST_CELLS or sum(member.file_size for member in archive.infolist()) > MOST_XML_BYTES:
            problem = f"It is over the limit for a workbook: {MOST_CELLS:,} cells a sheet, 1 GiB unpacked."
            raise InputError(problem, "Save the table as CSV.", label)


def _cells(archive: zipfile.ZipFile, name: str) -> int:
    with archive.open(name) as sheet:
        corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
    if not corner:
        return 0
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
    return columns * int(corner[2])


def _write_rows(rows: Iterator[list[Any]], target: Path) -> None:
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        for row in rows:
            if len(row) == 1:  # lines of text, pasted into one column
                file.write(f"{row[0]}\n")
            else:
                writer.writerow(map(_text, row))


def _text(cell: Any) -> str:
    if type(cell) is float:
        return str(cell).removesuffix(".0")
    if isinstance(cell, dt.datetime) and cell.year < 1905:  # a time of day, on the spreadsheet's first days
        cell = cell.time() if cell.time() != dt.time() or cell.year < 1900 else dt.timedelta(days=1)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return str(cell).replace("\n", " ")
