"""Which of a table's columns hold the time, the wind and the station."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from wrfwind.base.errors import InputError, suggest
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.cells import split_number
from wrfwind.observations.tables.dialect import PLAIN, Dialect, recognise
from wrfwind.observations.tables.headings import (
    Meaning,
    meaning,
    named_role,
    other_role,
    split_height,
    time_part,
)
from wrfwind.observations.tables.layout import HEAD_LINES, SPACES, NotWindError, TextTable, candidate_tables
from wrfwind.observations.tables.legend import described_meaning, legend_in, without_asides
from wrfwind.observations.tables.time_columns import has_dates, time_columns
from wrfwind.observations.units import QUANTITIES, squashed, unit_in
from wrfwind.observations.unpacking import TextFile

_TIME_KEYS = ("time", "date", "year", "month", "day", "day_of_year", "hour", "minute", "second")
_OTHER_KEYS = ("station", "value", "series", "height")
_WAVES = re.compile(r"hs|hm0|swh|tp|tm0?[12]|.*waveheight.*")


@dataclass
class ColumnRoles:
    """Columns are known by their position."""

    table: TextTable
    dialect: Dialect
    time: dict[str, int]  # date, clock, year and so on
    measures: list[tuple[int, Meaning]]
    others: dict[str, list[int]] = field(default_factory=dict)  # station, lat, value, series and so on

    @property
    def is_long(self) -> bool:
        """One value a row, with other columns to say what it is."""
        return "value" in self.others and not self.measures


def plan_file(file: TextFile, dialects: Sequence[Dialect], options: ReadOptions) -> ColumnRoles:
    """The first table in the file that has times and measurements."""
    mapped = {squashed(str(name)) for name in options.columns.values()}

    def knows(heading: str) -> bool:
        return bool(heading and (time_part(heading) or meaning(heading) or squashed(heading) in mapped))

    plans = []
    for table in candidate_tables(file, dialects, knows):
        dialect = recognise(dialects, table.headings, table.preamble).for_file(
            table.preamble, table.headings, file.label
        )
        table = replace(table, preamble=f"{dialect.facts_in(table.preamble)}\n{table.preamble}")
        plans.append(plan := _plan(table, dialect, options))
        if plan.time and (plan.measures or plan.is_long):
            return plan
    raise _refusal(file, plans, options)


def _refusal(file: TextFile, plans: list[ColumnRoles], options: ReadOptions) -> NotWindError:
    if not plans:
        cure = f"Check the file. A table must start within the first {HEAD_LINES:,} lines and 1 MiB."
        return NotWindError("It holds no table of data.", cure, file.label)
    plan = max(plans, key=lambda plan: (bool(plan.time), bool(plan.measures), len(plan.table.sample)))
    headings = [heading[:80] for heading in plan.table.headings if heading.strip("-")]
    listed = f"Its columns are: {', '.join(headings[:40])[:600]}." if headings else "It has no headings."
    table, place = plan.table, f"line {plan.table.lines_above + 1}"
    by_name = headings and (
        table.separator != SPACES or any(row[len(table.headings) - 1] for row in table.sample)
    )
    absent = [name for name in options.columns.values() if _position(table, name) is None]
    given = [_position(table, name) for key, name in options.columns.items() if key in ("time", "date")]
    dates = [*given, *(n for n, heading in enumerate(table.headings) if time_part(heading) == "time")]
    if (
        by_name
        and not (absent or plan.time)
        and dates
        and (cell := table.sample[0][dates[0] or 0])
        and not has_dates(table.cells(dates[0] or 0))
    ):
        cure = (
            "Write dates and times like 2014-06-15 06:00. If the date is elsewhere, give --column date=NAME."
        )
        return NotWindError(
            f"{cell[:40]!r} is not a date that can be read. {listed}", cure, file.label, place
        )
    lacking, example = ("wind speed", "speed=") if plan.time else ("date and time", "time=")
    problem = f"It has no column {absent[0]}." if absent else f"No column of {lacking} was found."
    example += "NAME" if by_name else "NUMBER, counting from 1, and name the other columns in the same way"
    return NotWindError(f"{problem} {listed}", settle_with("columns", example), file.label, place)


def _plan(table: TextTable, dialect: Dialect, options: ReadOptions) -> ColumnRoles:
    is_numbered = options.columns and all(str(name).isdecimal() for name in options.columns.values())
    is_short = not (is_numbered or any(row[len(table.headings) - 1] for row in table.sample))
    if (
        table.separator == SPACES and dialect is PLAIN and is_short
    ):  # nothing says which words belong together
        return ColumnRoles(table, dialect, {}, [])
    by_hand = {key.lower(): _position(table, name) for key, name in options.columns.items()}
    mapped = {key: column for key, column in by_hand.items() if column is not None}
    if len(mapped) < len(by_hand):
        return ColumnRoles(table, dialect, time_columns(table, {}), [])
    others: dict[str, list[int]] = {}
    for column, heading in enumerate(table.headings):
        if role := other_role(heading):
            others.setdefault(role, []).append(column)
    others |= {key: [column] for key, column in mapped.items() if key in _OTHER_KEYS}
    time = time_columns(table, {key: column for key, column in mapped.items() if key in _TIME_KEYS})
    own = [(column, _by_hand(key, table, column, dialect, options)) for key, column in mapped.items()]
    chosen = [(column, found) for column, found in own if found]
    taken = {*time.values(), *mapped.values()}
    roles = {found.role for _, found in chosen}
    found = [pair for pair in _measures(table, dialect) if pair[0] not in taken and pair[1].role not in roles]
    return ColumnRoles(table, dialect, time, _paired_components(chosen + found), others)


def _position(table: TextTable, name: str | int) -> int | None:
    names = [squashed(heading) for heading in table.headings]
    if str(name) in table.headings:
        return table.headings.index(str(name))
    if str(name).isdecimal():
        return int(name) - 1 if 0 < int(name) <= len(names) else None
    return names.index(squashed(str(name))) if squashed(str(name)) in filter(None, names) else None


def _by_hand(
    key: str, table: TextTable, column: int, dialect: Dialect, options: ReadOptions
) -> Meaning | None:
    if key in _TIME_KEYS + _OTHER_KEYS:
        return None
    heading = table.headings[column]
    if not (found := named_role(key, heading or f"column {column + 1}")):
        cure = suggest(split_height(key)[1].strip("_ "), [*_TIME_KEYS, *QUANTITIES, *_OTHER_KEYS])
        raise InputError(f"--column has no key {key}.", cure)
    own_height, rest = split_height(dialect.in_plain_words(heading) or heading)
    described = without_asides(legend_in(table.preamble, table.headings)[column])
    overruled = options.speed_unit and QUANTITIES[found.role] == "speed"
    unit = None if overruled else unit_in(f"{rest} {table.below[column]} {described}", QUANTITIES[found.role])
    return replace(found, height=found.height or own_height, unit=unit)


def _measures(table: TextTable, dialect: Dialect) -> list[tuple[int, Meaning]]:
    measures = []
    legend = legend_in("" if dialect.columns else table.preamble, table.headings)
    has_waves = any(_WAVES.fullmatch(squashed(heading)) for heading in table.headings)
    for column, (heading, group) in enumerate(zip(table.headings, table.groups, strict=True)):
        plain = dialect.in_plain_words(heading)
        for text in plain.split("; ") if dialect.unpack else [plain]:
            found = described_meaning(f"{group} {text}".strip(), table.below[column], legend[column])
            if not (text and found) or (has_waves and not found.unit and squashed(text) in ("t", "tmp")):
                continue  # beside wave heights, these may be the waves' period
            in_cells = (unit_in(split_number(row[column])[1], "speed") for row in table.sample[:20])
            unit = found.unit or (next(filter(None, in_cells), None) if found.role == "speed" else None)
            named = replace(
                found, heading=f"{group} {heading}".strip(), unit=unit, boom=dialect.boom(heading)
            )
            measures.append((column, named))
    return measures


def _paired_components(measures: list[tuple[int, Meaning]]) -> list[tuple[int, Meaning]]:
    """A V without a U is a speed, as in V80. A U alone is one too, as in boundary-layer work."""
    roles = {found.role for _, found in measures}
    if {"u", "v"} <= roles:
        return measures
    if "speed" in roles:
        return [pair for pair in measures if pair[1].role not in ("u", "v")]
    lone = re.compile(r"(?i)[uv](?![a-z])(?!.*(comp|wind))")
    return [(at, replace(each, role="speed") if lone.match(each.heading) else each) for at, each in measures]
