"""One pass over a table's rows: the chosen station's stamps and numbers, by series."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.cells import UNREADABLE, number, numbers
from wrfwind.observations.tables.columns import ColumnRoles
from wrfwind.observations.tables.headings import Meaning, meaning, time_part
from wrfwind.observations.tables.preamble import Place
from wrfwind.observations.tables.rows import row_blocks
from wrfwind.observations.tables.stamps import ORDERS, stamp_pieces
from wrfwind.observations.units import squashed

_NO_STATION = ("", "total", "sum", "suma", "soma", "mean", "average", "promedio", "media", "max", "min")
_BAD_FLAG = 4  # in a column QF, by the IODE's scheme for ocean data


@dataclass
class Body:
    """Each series' blocks have the pieces of the stamp, and a column for each of its meanings by number."""

    place: Place
    meanings: dict[str, list[Meaning]] = field(default_factory=dict)
    blocks: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    unreadable: dict[str, str] = field(default_factory=dict)  # a heading -> its first such cell and line
    stations: dict[str, None] = field(default_factory=dict)
    last_date: str = ""


def read_body(plan: ColumnRoles, place: Place, options: ReadOptions, notes: list[str]) -> Body:
    body = Body(place)
    for block in row_blocks(plan.table, _types(plan), notes):
        block, ended = _until_another_table(block, plan, notes)
        if {"date", "clock"} <= plan.time.keys() and len(block):
            block = _with_dates_filled(block, plan, body, notes)
        block = _of_one_station(block, plan, body, options)
        if len(block):
            _describe(body.place, block.iloc[0], plan)
            for label, rows in _series(block, plan):
                _take(label, rows, plan, body)
        if ended:
            break
    return body


def _types(plan: ColumnRoles) -> dict[int, str | None]:
    types: dict[int, str | None] = {column: "object" for each in plan.others.values() for column in each}
    types |= {column: "object" if part in ("date", "clock") else None for part, column in plan.time.items()}
    types |= {column: "object" if plan.dialect.unpack else None for column, _ in plan.measures}
    return types | dict.fromkeys(plan.others.get("value", []))


def _until_another_table(
    block: pd.DataFrame, plan: ColumnRoles, notes: list[str]
) -> tuple[pd.DataFrame, bool]:
    """Files pasted together repeat their headings. Other headings start a table that is not ours."""
    column = next(iter(plan.time.values()))
    headings = plan.table.headings
    if block[column].dtype.kind in "fi":
        return block, False
    found = block[block[column].isin([headings[column], "time", "date", "Date", "Time", "YYYY", "#YY"])]
    for line, row in found.iterrows():
        differs = any(squashed(str(row[c])) != squashed(headings[c]) for c, _ in plan.measures)
        if differs and time_part(row[column]):
            notes.append(f"{plan.table.label}: the table with other headings from line {line} was left out.")
            return block.loc[: line - 1].drop(found.index, errors="ignore"), True
    return block.drop(found.index), False


def _with_dates_filled(block: pd.DataFrame, plan: ColumnRoles, body: Body, notes: list[str]) -> pd.DataFrame:
    """People write a date once, or merge its cells, beside that day's times."""
    dates = block[plan.time["date"]]
    filled = dates.ffill().fillna(body.last_date)
    body.last_date = filled.iloc[-1]
    if (blank := dates.isna() & block[plan.time["clock"]].notna()).any():
        notes.append(f"{plan.table.label}: rows with a time but no date were given the date above them.")
        block[plan.time["date"]] = dates.mask(blank, filled)
    return block


def station_key(code: str) -> str:
    """A spreadsheet drops a code's leading zeros, or makes it a decimal."""
    return re.sub(r"^0+(?=.)|\.0$|\W", "", unicodedata.normalize("NFKC", code).strip().lower())


def is_wanted(code: str, options: ReadOptions) -> bool:
    return options.station_id is None or station_key(code) in map(station_key, options.station_id.split(","))


def several_stations(codes: list[str], file: str) -> InputError:
    cure = f"{settle_with('station_id', codes[0])} If one station has several codes, join them with commas."
    problem = f"There are several stations: {', '.join(codes[:10])}{' and more' * (len(codes) > 10)}."
    return InputError(problem, cure, file)


def _of_one_station(block: pd.DataFrame, plan: ColumnRoles, body: Body, options: ReadOptions) -> pd.DataFrame:
    if "station" not in plan.others:
        return block
    codes = block[plan.others["station"][0]]
    dated = block[next(iter(plan.time.values()))].notna()
    as_written = [code for code in codes[dated].dropna().unique() if station_key(code) not in _NO_STATION]
    names = {code: plan.dialect.station_code(code) for code in as_written}
    body.stations |= dict.fromkeys(names.values())
    if options.station_id is not None:
        wanted = [code for code in names if is_wanted(code, options) or is_wanted(names[code], options)]
        return block[codes.isin(wanted)]
    if len({station_key(code) for code in body.stations}) > 1:
        raise several_stations(list(body.stations), plan.table.label)
    body.place.station = next(iter(body.stations), body.place.station)
    return block


def _describe(place: Place, row: pd.Series, plan: ColumnRoles) -> None:
    for fact, most in (("lat", 90), ("lon", 360), ("elevation", 9000)):
        if getattr(place, fact) is None and fact in plan.others:
            value = number(str(row[plan.others[fact][0]]))
            setattr(place, fact, value if abs(value) <= most else None)
    if place.lat is None and "position" in plan.others:
        degrees = [number(part) for part in str(row[plan.others["position"][0]]).split()]
        if len(degrees) == 2 and 0 < abs(degrees[0]) <= 90 and abs(degrees[1]) <= 360:
            place.lat, place.lon = degrees
    if place.name is None and "name" in plan.others and isinstance(name := row[plan.others["name"][0]], str):
        place.name = name.strip()


def _series(block: pd.DataFrame, plan: ColumnRoles) -> list[tuple[str, pd.DataFrame]]:
    if not plan.is_long:
        return [("", block)]
    if "series" not in plan.others:
        return [(PurePath(plan.table.label).name, block)]
    groups = block.groupby(plan.others["series"], dropna=False, sort=False)
    return [(_label(key), rows) for key, rows in groups]


def _label(cells: tuple[object, ...]) -> str:
    return " ".join(word for cell in cells if isinstance(cell, str) for word in cell.split())


def _take(label: str, rows: pd.DataFrame, plan: ColumnRoles, body: Body) -> None:
    measures = plan.measures
    if plan.is_long:
        column = plan.others["value"][0]
        found = meaning(label, plan.table.headings[column])
        measures = [(column, found)] if found else []
    body.meanings[label] = [found for _, found in measures]
    if not measures:
        return
    pieces = stamp_pieces({part: rows[column] for part, column in plan.time.items()})
    columns: dict[str | int, np.ndarray] = dict(pieces.items())
    columns |= {name: pieces[name].astype(np.float32) for name in (*ORDERS, "zone")}
    dated = np.isfinite([pieces[order] for order in ORDERS]).any(axis=0)
    for position, (column, found) in enumerate(measures):
        cells = plan.dialect.unpack(rows[column], found.role) if plan.dialect.unpack else rows[column]
        columns[position] = numbers(cells, found.role, found.unit)
        if len(bad := cells[(columns[position] == UNREADABLE) & dated]):
            body.unreadable.setdefault(found.heading, f"{str(bad.iloc[0])[:40]!r} on line {bad.index[0]}")
        if found.role == "speed" and (rejected := _rejected(rows, column, plan)) is not None:
            columns["rejected"] = rejected
    if "height" in plan.others:
        columns["height"] = numbers(rows[plan.others["height"][0]])
    body.blocks[label].append(pd.DataFrame(columns, rows.index))


def _rejected(rows: pd.DataFrame, speed: int, plan: ColumnRoles) -> np.ndarray | None:
    """Where the service's own quality flag calls the speed wrong."""
    if plan.dialect.unpack:
        return plan.dialect.unpack(rows[speed], "rejected").to_numpy()
    if speed + 1 in plan.others.get("quality", []):
        return numbers(rows[speed + 1]) == _BAD_FLAG
    return None
