"""A table's rows, a block at a time, so that memory holds little text."""

import io
import re
from collections.abc import Iterator
from typing import TextIO

import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.tables.layout import HEAD_BYTES, SPACES, TextTable, require_short_lines
from wrfwind.observations.tables.mending import without_marks
from wrfwind.observations.unpacking import TextFile

MOST_ROWS = 20_000_000
_BLOCK_CHARACTERS = 4 * 2**20
_NOTHING = ["", "M", "MM", "NA", "NAN", "NaN", "nan", "null", "-", "---"]


def row_blocks(table: TextTable, types: dict[int, str | None], notes: list[str]) -> Iterator[pd.DataFrame]:
    """The columns in `types`, indexed by line number. A type of None reads numbers where it can."""
    label = table.label
    _require_few_rows(table.text.file)
    first_line = table.lines_above + 1
    with table.text.open() as stream:
        for _ in range(table.lines_above):
            stream.readline()
        while text := _block(stream, label, first_line):
            text = _without_cut_line(table.text.mend(text), table, notes)
            block = _parse(text, table, types, first_line)
            block.index = pd.RangeIndex(first_line, first_line + len(block))
            _check_width(block, table)
            if len(block):
                yield block
            first_line += text.count("\n")


def _require_few_rows(file: TextFile) -> None:
    """Counting line ends takes a small part of the time that reading the rows would."""
    if file.path.stat().st_size <= MOST_ROWS:
        return
    feeds = returns = 0
    with file.path.open("rb") as stream:
        while max(feeds, returns) <= MOST_ROWS and (block := stream.read(2**22)):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
    if max(feeds, returns) > MOST_ROWS:
        cure = "Export a shorter period, or longer averages."
        raise InputError(f"It has more rows than the limit of {MOST_ROWS:,}.", cure, file.label)


def _block(stream: TextIO, label: str, first_line: int) -> str:
    text = stream.read(_BLOCK_CHARACTERS) + stream.readline(HEAD_BYTES + 1)
    require_short_lines(text, label, first_line)
    if text.count('"') % 2:  # the block may end inside a quoted cell
        for _ in range(100):
            text += (rest := stream.readline(HEAD_BYTES))
            if rest.count('"') % 2:
                break
    return without_marks(text)


def _without_cut_line(text: str, table: TextTable, notes: list[str]) -> str:
    """A download that broke off ends in half a row, whose last number may be half a number."""
    if text.endswith("\n"):
        return text
    whole, _, last = text.rpartition("\n")
    widths = [len(line.split(table.separator.strip() or None)) for line in (last, whole.rpartition("\n")[2])]
    if widths[0] < min(widths[1], len(table.headings)) and re.search(r"\d", last):
        notes.append(f"{table.label}: the last line is cut short, and was left out.")
        return whole + "\n"
    return text + "\n"


def _parse(text: str, table: TextTable, types: dict[int, str | None], first_line: int) -> pd.DataFrame:
    # One column more than the headings shows the rows that are too wide.
    width = len(table.headings)
    header = table.separator.join(map(str, range(width + 1)))
    numeric = [column for column, kind in types.items() if kind is None]
    commas = any(re.fullmatch(r"-?\d*,\d+", row[column]) for row in table.sample[:20] for column in numeric)
    try:
        block = pd.read_csv(
            io.BytesIO(f"{header}\n{text}".encode()),
            sep=r"\s+" if table.separator == SPACES else table.separator,
            usecols=[*types, width],
            dtype={str(column): kind for column, kind in (types | {width: "object"}).items() if kind},
            decimal="," if commas and table.separator != "," else ".",
            na_values=_NOTHING,
            keep_default_na=False,
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except pd.errors.ParserError:
        place = f"after line {first_line}"
        raise InputError("A quotation mark is never closed.", "Remove it.", table.label, place) from None
    return block.rename(columns=int)


def _check_width(block: pd.DataFrame, table: TextTable) -> None:
    beyond = block.get(len(table.headings))
    if beyond is None or not (beyond := beyond.dropna()).size:
        return
    if (numeric := beyond[beyond.str.fullmatch(r"[-+]?[\d.,]*\d *")]).size:
        raise InputError(
            f"This row has more values than the {len(table.headings)} headings, so they cannot be matched.",
            "If commas mark both decimals and columns, save it again with semicolons between columns.",
            table.label,
            f"line {numeric.index[0]}",
        )
