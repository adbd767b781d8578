"""Where the table is in a text file: its encoding, separator, headings and first row."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from wrfwind.base.errors import InputError
from wrfwind.base.text import unicode_encoding
from wrfwind.observations.isd import FIXED_HEADINGS, LITE_HEADINGS, fixed_cells, is_fixed, is_lite
from wrfwind.observations.unpacking import TextFile

SPACES, FIXED = " ", ""  # in place of a separator
HEAD_BYTES = 2**20  # the table must start within this, and no line may be longer
MOST_COLUMNS = 5000
_HEAD_LINES = 5000
_HEADING_ROWS = 6
_SAMPLE_ROWS = 200
_DATE = re.compile(
    r"\d{1,4}[-/.]\w{1,10}[-/.]\d|\d{8}|(\d\d? (de )?[^\W\d]{3,10}\.? (de )?|[^\W\d]{3,9} \d\d?,? )\d\d"
)
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)


class NotWindError(InputError):
    """The file holds no table of wind. In an archive, such a file is passed over."""


@dataclass(frozen=True)
class Table:
    file: TextFile
    encoding: str
    separator: str
    lines_above: int
    preamble: str
    headings: list[str]
    below: list[str]  # each column's text in the rows of units between the headings and the data
    sample: list[list[str]]  # the first rows, as wide as the headings or wider


class _Row(NamedTuple):
    lines_above: int
    cells: list[str]


def candidate_tables(file: TextFile, knows: Callable[[str], bool]) -> Iterator[Table]:
    """Each way to see a table in the file. `knows` tells a heading that means something."""
    encoding, lines = _head(file)
    if fixed := [number for number, line in enumerate(lines[:100]) if is_fixed(line)]:
        sample = [fixed_cells(lines[number]) for number in fixed]
        yield Table(file, encoding, FIXED, fixed[0], "", FIXED_HEADINGS, [""] * len(FIXED_HEADINGS), sample)
    for separator in ("\t", ";", ",", "|", SPACES):
        if not any(separator in line for line in lines):
            continue
        rows = _rows(lines, separator)
        start = 0
        above: list[_Row] = []
        for is_data, group in groupby(rows, lambda row: _is_data(row.cells)):
            run = list(group)
            if is_data and (
                len(run) > 1 or not any(_is_data(row.cells) for row in rows[start + 1 : start + 5])
            ):
                yield _table(file, encoding, separator, rows[:start], above, rows[start:], knows)
            above = [] if is_data else run[-_HEADING_ROWS:]
            start += len(run)


def _head(file: TextFile) -> tuple[str, list[str]]:
    with file.path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    encoding = unicode_encoding(head)
    text = head.decode(encoding, errors="replace")
    if "\ufffd" in text[:-1] and encoding == "utf-8":
        # Headings are matched without their accents, so the code page changes no number.
        encoding, text = "cp1252", head.decode("cp1252", errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 100 or head.startswith((b"CDF", b"\x89HDF")):
        raise NotWindError(
            "It is not text, a workbook or an archive.", "Export it as text or CSV.", file.label
        )
    lines = io.StringIO(text.replace("\0", "").replace("\ufeff", ""), newline=None).readlines()
    return encoding, lines[: min(_HEAD_LINES, len(lines) - (len(head) == HEAD_BYTES))]


def _rows(lines: list[str], separator: str) -> list[_Row]:
    if separator == SPACES:
        split = [(number, line.lstrip("#").replace('"', "").split()) for number, line in enumerate(lines)]
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        split, lines_read = [], 0
        try:
            for cells in reader:
                split.append((lines_read, cells))
                lines_read = reader.line_num
                if len(split) > 2 * _SAMPLE_ROWS and all(
                    _is_data(row) for _, row in split[-_SAMPLE_ROWS::20]
                ):
                    break
        except csv.Error:
            return []
    return [
        _Row(number, [cell.strip() for cell in cells]) for number, cells in split if "".join(cells).strip()
    ]


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or cells[0].endswith(":") or cells[0].startswith("#"):
        return False
    return (
        any(_DATE.match(cell) for cell in cells) or sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > 1
    )


def _table(
    file: TextFile,
    encoding: str,
    separator: str,
    before: list[_Row],
    above: list[_Row],
    rest: list[_Row],
    knows: Callable[[str], bool],
) -> Table:
    sample = [row.cells for row in rest[:_SAMPLE_ROWS] if _is_data(row.cells)]
    if len(sample[0]) > MOST_COLUMNS:
        raise InputError(
            f"It has more columns than the limit of {MOST_COLUMNS:,}.", "Export fewer.", file.label
        )
    named = [row for row in above if len(row.cells) > 1]
    header = max(named, key=lambda row: (sum(map(knows, row.cells)), sum(map(bool, row.cells))), default=None)
    if is_lite(sample) and not (header and sum(map(knows, header.cells)) > 3):
        header = _Row(rest[0].lines_above, LITE_HEADINGS)
    header = header or _Row(rest[0].lines_above, [""] * max(map(len, sample)))
    width = len(header.cells)
    units = [_padded(row.cells, width) for row in above if row.lines_above > header.lines_above]
    below = [" ".join(row[column] for row in units).strip() for column in range(width)]
    return Table(
        file,
        encoding,
        separator,
        rest[0].lines_above,
        _preamble([row.cells for row in before if row.lines_above < header.lines_above]),
        [" ".join((heading or text).split()) for heading, text in zip(header.cells, below, strict=True)],
        below,
        [_padded(cells, width) for cells in sample],
    )


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _preamble(rows: list[list[str]]) -> str:
    """The text above the table, a fact a line. Open-Meteo has a row of names over a row of values."""
    lines = [" ".join(filter(None, cells)) for cells in rows]
    for number, line in enumerate(lines[:-1]):
        if re.search(r"(?i)utc.offset.seconds", line):
            return "\n".join(
                f"{name} {value}" for name, value in zip(rows[number], rows[number + 1], strict=False)
            )
    return "\n".join(line[:500] for line in lines)
