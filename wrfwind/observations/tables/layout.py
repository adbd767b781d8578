"""Where the table is in a text file: its encoding, separator, headings and first row."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TextIO

from wrfwind.base.errors import InputError
from wrfwind.observations.formats.isd import FIXED_HEADINGS, LITE_HEADINGS, fixed_cells, is_fixed, is_lite
from wrfwind.observations.tables.mending import (
    is_one_cell,
    likely_encoding,
    mended_heading,
    out_of_cells,
    without_marks,
)
from wrfwind.observations.unpacking import TextFile

SPACES, FIXED = " ", ""  # in place of a separator
HEAD_BYTES = 2**20  # the table must start within this, and no line may be longer
MOST_COLUMNS = 5000
_HEAD_LINES = 5000
_HEADING_ROWS = 6
_SAMPLE_ROWS = 200
_DATE = re.compile(
    r"\d{1,4}[-/.]\w{1,10}[-/.]\d|\d{8}|"
    r"(\w+day,? |\w{3}, )?(\d\d? (de )?[^\W\d]{3,10}\.? (de )?|[^\W\d]{3,9} \d\d?,? )\d\d"
)
_NUMBER = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap].*)?|[-+−]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)


class NotWindError(InputError):
    """The file holds no table of wind. In an archive, such a file is passed over."""


@dataclass(frozen=True)
class Text:
    file: TextFile
    encoding: str
    in_cells: bool  # each line was saved as one cell of a spreadsheet

    def open(self) -> TextIO:
        return self.file.path.open(encoding=self.encoding, errors="replace")


@dataclass(frozen=True)
class TextTable:
    text: Text
    separator: str
    lines_above: int
    preamble: str
    headings: list[str]
    groups: list[str]
    below: list[str]  # each column's text in the rows of units between the headings and the data
    sample: list[list[str]]  # the first rows, as wide as the headings or wider

    @property
    def label(self) -> str:
        return self.text.file.label


class _Row(NamedTuple):
    lines_above: int
    cells: list[str]
    line: str = ""  # where spaces separate the cells


def candidate_tables(file: TextFile, knows: Callable[[str], bool]) -> Iterator[TextTable]:
    """Each way to see a table in the file. `knows` tells a heading that means something."""
    text, lines = _head(file)
    if fixed := [number for number, line in enumerate(lines[:100]) if is_fixed(line)]:
        sample = [fixed_cells(lines[number]) for number in fixed]
        blank = [""] * len(FIXED_HEADINGS)
        yield TextTable(text, FIXED, fixed[0], "", FIXED_HEADINGS, blank, blank, sample)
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
                yield _table(text, separator, rows[:start], above, rows[start:], knows)
            above = [] if is_data else run[-_HEADING_ROWS:]
            start += len(run)


def _head(file: TextFile) -> tuple[Text, list[str]]:
    with file.path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    encoding = likely_encoding(head)
    text = head.decode(encoding, errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 100 or head.startswith((b"CDF", b"\x89HDF")):
        raise NotWindError(
            "It is not text, a workbook or an archive.", "Export it as text or CSV.", file.label
        )
    lines = io.StringIO(without_marks(text), newline=None).readlines()
    lines = lines[: min(_HEAD_LINES, len(lines) - (len(head) == HEAD_BYTES))]
    in_cells = 2 * sum(map(is_one_cell, lines[-20:])) > len(lines[-20:])
    return Text(file, encoding, in_cells), list(map(out_of_cells, lines)) if in_cells else lines


def _rows(lines: list[str], separator: str) -> list[_Row]:
    if separator == SPACES:
        bare = enumerate(line.lstrip("#").replace('"', "").strip() for line in lines)
        return [_Row(number, line.split(), line) for number, line in bare if line]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, lines_read = [], 0
    with contextlib.suppress(csv.Error):  # a quote that never closes: what came before it may still do
        for cells in reader:
            if "".join(cells).strip():
                rows.append(_Row(lines_read, [cell.strip() for cell in cells]))
            lines_read = reader.line_num
            if len(rows) % _SAMPLE_ROWS == 1 < len(rows) and all(
                _is_data(row.cells) for row in rows[-_SAMPLE_ROWS::9]
            ):
                break
    return rows


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or cells[0].endswith(":") or cells[0].startswith("#"):
        return False
    return (
        any(_DATE.match(cell) for cell in cells) or sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > 1
    )


def _table(
    text: Text,
    separator: str,
    before: list[_Row],
    above: list[_Row],
    rest: list[_Row],
    knows: Callable[[str], bool],
) -> TextTable:
    sample = [row.cells for row in rest[:_SAMPLE_ROWS] if _is_data(row.cells)]
    if len(sample[0]) > MOST_COLUMNS:
        raise InputError(
            f"It has more columns than the limit of {MOST_COLUMNS:,}.", "Export fewer.", text.file.label
        )
    named = [row for row in above if len(row.cells) > 1]
    header = max(named, key=lambda row: (sum(map(knows, row.cells)), sum(map(bool, row.cells))), default=None)
    if is_lite(sample) and not (header and sum(map(knows, header.cells)) > 3):
        header = _Row(rest[0].lines_above, LITE_HEADINGS)
    header = header or _Row(rest[0].lines_above, [""] * max(map(len, sample)))
    if separator == SPACES:
        header = header._replace(cells=_spaced_headings(header, sample[0]))
    width = len(header.cells)
    units = [_padded(row.cells, width) for row in above if row.lines_above > header.lines_above]
    below = [" ".join(row[column] for row in units).strip() for column in range(width)]
    return TextTable(
        text,
        separator,
        rest[0].lines_above,
        _preamble([row.cells for row in before if row.lines_above < header.lines_above]),
        [
            mended_heading(" ".join((heading or units).split()))
            for heading, units in zip(header.cells, below, strict=True)
        ],
        _groups(above, header),
        below,
        [_padded(cells, width) for cells in sample],
    )


def _spaced_headings(header: _Row, first: list[str]) -> list[str]:
    """Headings may hold spaces themselves, and one heading may stand over a date and its time."""
    clock = next((n for n in range(1, len(first)) if ":" in first[n] and _DATE.match(first[n - 1])), None)
    for headings in (re.split(r"\s{2,}|\t", header.line), re.split(r"\s+(?![(\[\s])", header.line)):
        if len(headings) == len(first):
            return headings
        if clock and len(headings) == len(first) - 1:
            return [*headings[:clock], "time", *headings[clock:]]
    return header.cells


def _groups(above: list[_Row], header: _Row) -> list[str]:
    """Labels such as Gust or 80 m in a row over the headings. A label spans the empty cells after it."""
    over = next((row.cells for row in above if row.lines_above == header.lines_above - 1), [])
    labels = _padded(over if over and not over[0] else [], len(header.cells))
    for column in range(1, len(labels)):
        labels[column] = labels[column] or labels[column - 1]
    return labels


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _preamble(rows: list[list[str]]) -> str:
    """The text above the table, a fact a line. Open-Meteo has a row of names over a row of values."""
    lines = [" ".join(filter(None, cells)) for cells in rows]
    for number, line in enumerate(lines[:-1]):
        if re.search(r"(?i)utc.offset.seconds", line):
            places = zip(*(cells for cells in rows[number:] if len(cells) == len(rows[number])), strict=True)
            return "\n".join(f"{name} {values[0]}" for name, *values in places if len(set(values)) == 1)
    return "\n".join(line[:500] for line in lines)
