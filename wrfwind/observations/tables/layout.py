"""Where the table is in a text file: its encoding, separator, headings and first row."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TextIO

import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.tables import mending
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.unpacking import TextFile

SPACES = " "  # in place of a separator
HEAD_BYTES = 2**20  # the table must start within this, and no line may be longer
MOST_COLUMNS = 5000
HEAD_LINES = 5000
_HEADING_ROWS = 6
_SAMPLE_ROWS = 200
_DATE = re.compile(
    r"\d{1,4}[-/.]\w{1,10}[-/.]\d|\d{8}|"
    r"(\w+day,? |\w{3}, )?(\d\d? (de )?[^\W\d]{3,10}\.? (de )?|[^\W\d]{3,9} \d\d?,? )\d\d"
)
_NUMBER = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap].*)?|[-+−]?[\d.,]*\d(e[-+]?\d+)?", re.IGNORECASE)
_HEIGHT_ROW = re.compile(r"heights?( [(\[]m[)\]])?", re.IGNORECASE)
_NUMBERED_HEADING = re.compile(r"\W*(?:col(?:umn)?\.?|field) *(\d+) *[:=] *(.+)", re.IGNORECASE)


class NotWindError(InputError):
    """The file holds no table of wind. In an archive, such a file is passed over."""


@dataclass(frozen=True)
class Text:
    file: TextFile
    encoding: str
    mend: Callable[[str], str]  # makes its lines those of a plain table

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

    def cells(self, column: int) -> pd.Series:
        """One column of the sample."""
        return pd.Series([row[column] for row in self.sample], dtype=object)


class _Row(NamedTuple):
    lines_above: int
    cells: list[str]
    line: str = ""  # where spaces separate the cells


def candidate_tables(
    file: TextFile, dialects: Sequence[Dialect], knows: Callable[[str], bool]
) -> Iterator[TextTable]:
    """Each way to see a table in the file. `knows` tells a heading that means something."""
    text, lines = _head(file, dialects)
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
                listed = _listed_headings(lines, run[0])
                header = listed or _header(above, rows[start:], dialects, knows)
                yield _table(text, separator, rows[:start], above, header, rows[start:])
            above = [] if is_data else run[-_HEADING_ROWS:]
            start += len(run)


def _head(file: TextFile, dialects: Sequence[Dialect]) -> tuple[Text, list[str]]:
    with file.path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
        rest = stream.read(HEAD_BYTES)
    encoding = mending.likely_encoding(head)
    text = head.decode(encoding, errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 100:
        raise NotWindError(
            "It is not text, netCDF, a workbook or an archive that can be read.",
            "Unpack it, or export it as CSV.",
            file.label,
        )
    require_short_lines((head + rest).decode(encoding, errors="replace"), file.label, 1)
    lines = io.StringIO(mending.without_marks(text), newline=None).readlines()
    lines = lines[: min(HEAD_LINES, len(lines) - (len(head) == HEAD_BYTES))]
    in_cells = 2 * sum(map(mending.is_one_cell, lines[-20:])) > len(lines[-20:])
    own = (each.rewrite for each in dialects if each.rewrite and each.rewrite("".join(lines[:100])).strip())
    mend = next(own, mending.out_of_cells if in_cells else str)
    return Text(file, encoding, mend), list(map(mend, lines))


def require_short_lines(text: str, label: str, first_line: int) -> None:
    """Any line over the limit holds one of the places that are tried."""
    end = "\n" if "\n" in text else "\r"
    for place in range(0, len(text), HEAD_BYTES // 2):
        start, stop = text.rfind(end, 0, place), text.find(end, place)
        if (len(text) if stop < 0 else stop) - start > HEAD_BYTES:
            problem = f"A line is longer than the limit of 1 MiB ({HEAD_BYTES:,} characters)."
            line = first_line + text.count(end, 0, place)
            raise InputError(problem, "Save it as a table with one row on each line.", label, f"line {line}")


def _rows(lines: list[str], separator: str) -> list[_Row]:
    if separator == SPACES:
        bare = enumerate(re.sub(r'^#[#\d\s]*$|^#+|"', "", line).strip() for line in lines)
        return [_Row(number, line.split(), line) for number, line in bare if line]
    # The csv module gives up at a long cell, of which the sample needs only the start.
    long_cell = re.compile(rf'([^"\n{separator}]{{1000}})[^"\n{separator}]+')
    lines = [long_cell.sub(r"\1", line) if len(line) > 10_000 else line for line in lines]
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
    if (
        len(cells) < 2
        or cells[0].endswith(":")
        or cells[0].startswith("#")
        or _HEIGHT_ROW.fullmatch(cells[0])
    ):
        return False
    return (
        any(_DATE.match(cell) for cell in cells) or sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > 1
    )


def _sample(rest: list[_Row]) -> list[list[str]]:
    return [row.cells for row in rest[:_SAMPLE_ROWS] if _is_data(row.cells)]


def _listed_headings(lines: list[str], first: _Row) -> _Row | None:
    """Headings that stand one on each line above the table, as in "# Col. 2 : Wind speed (m/s)"."""
    listed = [found for line in lines[: first.lines_above] if (found := _NUMBERED_HEADING.match(line))]
    if [int(found[1]) for found in listed] != list(range(1, len(first.cells) + 1)):
        return None
    headings = [" ".join(found[2].split()) for found in listed]
    return _Row(first.lines_above, headings, "\t".join(headings))


def _header(
    above: list[_Row], rest: list[_Row], dialects: Sequence[Dialect], knows: Callable[[str], bool]
) -> _Row:
    """The row that knows most, unless the rows of data are of a format that has no headings."""
    sample, named = _sample(rest), [row for row in above if len(row.cells) > 1]
    header = max(named, key=lambda row: (sum(map(knows, row.cells)), sum(map(bool, row.cells))), default=None)
    if not (header and sum(map(knows, header.cells)) > 3):
        joined = [" ".join(cell.removesuffix(".0") for cell in cells).strip() for cells in sample]
        for pattern, headings in (each.unheaded for each in dialects if each.unheaded):
            if 2 * sum(bool(re.fullmatch(pattern, row)) for row in joined) > len(joined):
                return _Row(rest[0].lines_above, headings.split(","))
    return header or _Row(rest[0].lines_above, [""] * max(map(len, sample)))


def _table(
    text: Text, separator: str, before: list[_Row], above: list[_Row], header: _Row, rest: list[_Row]
) -> TextTable:
    sample = _sample(rest)
    if len(sample[0]) > MOST_COLUMNS:
        problem = f"It has more columns than the limit of {MOST_COLUMNS:,}."
        raise InputError(problem, "Export only the columns of time, wind and air.", text.file.label)
    if separator == SPACES:
        header = header._replace(cells=_spaced_headings(header, sample[0]))
    width = len(header.cells)
    units = [_padded(_with_metres(row.cells), width) for row in above if row.lines_above > header.lines_above]
    below = [" ".join(row[column] for row in units).strip() for column in range(width)]
    return TextTable(
        text,
        separator,
        rest[0].lines_above,
        _preamble([row.cells for row in before if row.lines_above < header.lines_above]),
        [
            mending.mended_heading(" ".join((heading or units).split()))
            for heading, units in zip(header.cells, below, strict=True)
        ],
        _groups(above, header),
        below,
        [_padded(cells, width) for cells in sample],
    )


def _with_metres(cells: list[str]) -> list[str]:
    """windpowerlib gives each column's height in a row of its own."""
    return ["", *(cell and f"{cell} m" for cell in cells[1:])] if _HEIGHT_ROW.fullmatch(cells[0]) else cells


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
    """The text above the table, a fact a line. Some have a row of names over a row of values."""
    lines = [" ".join(filter(None, cells)) for cells in rows]
    for number, row in enumerate(rows[:-1]):
        names = [cell.lower()[:7] for cell in row if not re.search(r"\d", cell)]
        if "latitud" in names and "longitu" in names and not any(map(_NUMBER.fullmatch, row)):
            places = zip(*(cells for cells in rows[number:] if len(cells) == len(row)), strict=True)
            lines += [f"{name} {values[0]}" for name, *values in places if len(set(values)) == 1]
            lines[number] = ""
    return "\n".join(line[:500] for line in lines)
