"""Which of a table's columns hold its dates and its times of day."""

import re

import numpy as np
import pandas as pd

from wrfwind.observations.tables.cells import numbers, split_number
from wrfwind.observations.tables.headings import time_part
from wrfwind.observations.tables.layout import TextTable
from wrfwind.observations.tables.stamps import ORDERS, parse_clock, stamp_pieces


def time_columns(table: TextTable, mapped: dict[str, int]) -> dict[str, int]:
    parts = _parts_by_heading(table)
    if mapped:
        parts = {column: "time" if key in ("date", "hour") else key for key, column in mapped.items()} | {
            column: part
            for column, part in parts.items()
            if len(mapped) == 1 and column not in mapped.values()
        }
    cells = {column: table.cells(column) for column in parts}
    named = _named_parts(table, parts)
    dates = [c for c, part in parts.items() if part in ("time", "day") and has_dates(cells[c])]
    clocks = [c for c, part in parts.items() if part == "time" and c not in dates and _has_clocks(cells[c])]
    of_day: dict[str, int] = {part: named[part] for part in ("minute", "second") if part in named and clocks}
    if clocks:
        of_day = {"clock": clocks[0]} | ({} if cells[clocks[0]].str.contains(":").any() else of_day)
    elif "minute" in named and numbers(cells[named["minute"]]).max() > 60:
        of_day = {"minute_of_day": named["minute"]}
    if not dates and "year" in named:
        for needed in (("month", "day"), ("day_of_year",)):
            if all(part in named for part in needed):
                return {part: named[part] for part in ("year", *needed)} | of_day
        if "month" in named and not clocks and _are_distinct(table, named["year"], named["month"]):
            return {part: named[part] for part in ("year", "month")}
    if not (dates or mapped or len(clocks) < list(parts.values()).count("time")):
        dates = _unnamed_dates(table)
    if not dates:
        return {}
    # Spreadsheets write a date as its midnight, and leave the time of day to another column.
    own = {column: (stamp_pieces({"date": table.cells(column)})["seconds"] > 0).any() for column in dates}
    # A count of seconds may start from any year, so a written date is the better evidence.
    written = {column: not table.cells(column).str.fullmatch(r"[\d.,]*").all() for column in dates}
    date = max(dates, key=lambda c: (own[c], written[c], not mapped and "utc" in table.headings[c].lower()))
    return {"date": date} | ({} if own[date] else of_day or _unnamed_clock(table, date))


def _parts_by_heading(table: TextTable) -> dict[int, str]:
    """A single letter is a part of the time only beside the other parts. Alone, h may be a height."""
    parts = {column: part for column, heading in enumerate(table.headings) if (part := time_part(heading))}
    letters = [heading.lower() for heading in table.headings]
    for column, letter in enumerate(letters):
        if letters[column : column + 3] == ["y", "m", "d"]:
            parts |= {column: "year", column + 1: "month", column + 2: "day"}
        if letter == "h" and parts.get(column - 1) in ("time", "day"):
            parts[column] = "time"
    return parts


def _are_distinct(table: TextTable, *columns: int) -> bool:
    return len({tuple(row[column] for column in columns) for row in table.sample}) == len(table.sample)


def _named_parts(table: TextTable, parts: dict[int, str]) -> dict[str, int]:
    named = {part: column for column, part in reversed(parts.items())}
    months = [column for column, part in parts.items() if part == "month"]
    if len(months) == 2 and "year" in named:  # MM and mm: the month stands nearer to the year
        named["month"], named["minute"] = sorted(months, key=lambda column: abs(column - named["year"]))
    return named


def has_dates(cells: pd.Series) -> bool:
    cells = cells[cells != ""]
    pieces = stamp_pieces({"date": cells})
    return 2 * np.isfinite([pieces[order] for order in ORDERS]).any(axis=0).sum() > len(cells)


def _has_clocks(cells: pd.Series) -> bool:
    readable = [np.isfinite(parse_clock(text)[0]) or split_number(text)[1] == "" != text for text in cells]
    return 2 * sum(readable) > len(cells)


def _unnamed_dates(table: TextTable) -> list[int]:
    for column in range(min(len(table.headings), 10)):
        cells = table.cells(column)
        if cells.str.contains(r"\d[-/.]\w+[-/.]\d").all() and cells.nunique() > 1 and has_dates(cells):
            return [column]
    return []


def _unnamed_clock(table: TextTable, date: int) -> dict[str, int]:
    beside = [row[date + 1] for row in table.sample if date + 1 < len(table.headings)]
    return {"clock": date + 1} if beside and all(re.match(r"\d\d?:\d\d", text) for text in beside) else {}
