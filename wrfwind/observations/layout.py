"""Where the table is in a text file: its encoding, separator, headings and first row."""

import contextlib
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
# Windows, old Macs and DOS. The choice only affects how headings are spelt, never a number.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_IBERIAN = re.compile("[áéíóúñãõçêÁÉÍÓÚÑÃÇÊ°º]")
_HEAD_LINES = 5000
_HEADING_ROWS = 6
_SAMPLE_ROWS = 200
_DATE = re.compile(
    r"\d{1,4}[-/.]\w{1,10}[-/.]\d|\d{8}|"
    r"(\w+day,? |\w{3}, )?(\d\d? (de )?[^\W\d]{3,10}\.? (de )?|[^\W\d]{3,9} \d\d?,? )\d\d"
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
    line: str = ""  # where spaces separate the cells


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
        encoding = max(
            _CODE_PAGES, key=lambda page: len(_IBERIAN.findall(head[:20_000].decode(page, "replace")))
        )
        text = head.decode(encoding, errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > 100 or head.startswith((b"CDF", b"\x89HDF")):
        raise NotWindError(
            "It is not text, a workbook or an archive.", "Export it as text or CSV.", file.label
        )
    lines = io.StringIO(text.replace("\0", "").replace("\ufeff", ""), newline=None).readlines()
    return encoding, lines[: min(_HEAD_LINES, len(lines) - (len(head) == HEAD_BYTES))]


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
    if separator == SPACES:
        header = header._replace(cells=_spaced_headings(header, sample[0]))
    width = len(header.cells)
    units = [_padded(row.cells, width) for row in above if row.lines_above > header.lines_above]
    below = [" ".join(row[column] for row in units).strip() for column in range(width)]
    return Table(
        file,
        encoding,
        separator,
        rest[0].lines_above,
        _preamble([row.cells for row in before if row.lines_above < header.lines_above]),
        [
            _mended(" ".join((heading or text).split()))
            for heading, text in zip(header.cells, below, strict=True)
        ],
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


def _mended(heading: str) -> str:
    """Excel opens UTF-8 in the Windows code page, and saves AÃ±o for Año."""
    try:
        return heading.encode("cp1252").decode()
    except UnicodeError:
        return heading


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
