"""A power curve as a table of text: a column of speeds and one of power, under any title lines."""

import csv
import re
import unicodedata
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.base.text import read_text
from wrfwind.observations.turbines.checks import LIMIT_BYTES, MOST_WATTS, checked_curve
from wrfwind.observations.units import UNITS, unit_in
from wrfwind.wind.air import STANDARD_DENSITY
from wrfwind.wind.power_curve import PowerCurve

Row = tuple[int, list[str]]  # a line's number and its cells

_SPEED = re.compile(r"speed|veloc|viento|vento|geschw|vitesse|m/s|^(ws|v|u|wind)(?![a-z])")
_POWER = re.compile(r"power|poten[ct]ia|leistung|puissance|output|(?<![a-z])[km]w(?![a-z])|^p(?![a-z])")
_NOT_POWER = re.compile(r"coef|curve$|(?<![a-z])c[pt](?![a-z])")
_WATTS = {r"k\W?w|kilo\W?watts?": 1e3, r"m\W?w|mega\W?watts?": 1e6, r"w|watts?": 1.0}
_EXAMPLE = "Give it the header 'speed (m/s),power (kW)' and one row for each speed."
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_DIGITS = re.compile(r"[+-]?[.,]?\d[\d.,e+-]*")
_EMPTY = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none")


def read_curve_table(path: Path, text: str = "") -> PowerCurve:
    """Above the header, lines of RotorDiameter, AirDensity and RatedPower (in the column's unit) are read."""
    if len(text) > LIMIT_BYTES:
        raise InputError("This table is over the limit of 2 MiB.", _EXAMPLE, path)
    text = unicodedata.normalize("NFKC", text or read_text(path, LIMIT_BYTES, fallback="cp1252"))
    rows, at, speed_column, power_column = _find_header(text.replace("−", "-"), path)
    line, header = rows[at]
    body = _body(rows[at + 1 :], len(header), (speed_column, power_column), path)
    if rows[at + 1 :] and not any(re.match(r"[\d.]", cell) for cell in rows[at + 1][1]):  # a row of units
        header = [
            f"{name} {unit}" for name, unit in zip(header, rows[at + 1][1] + [""] * len(header), strict=False)
        ]
    empty = [str(number) for number, cells in body if cells[power_column] in _EMPTY]
    body = [row for row in body if row[1][power_column] not in _EMPTY]
    notes = (
        [f"{path.name} has no power on line {', '.join(empty[:20])}, so that point is left out."]
        if empty
        else []
    )
    speeds, powers = (_numbers(body, column, path) for column in (speed_column, power_column))
    if (watts := _stated_unit(header[power_column])) is None:
        watts, note = _unit_by_size(max(powers, default=MOST_WATTS), path, line)
        notes.append(note)
    to_metres = (unit_in(header[speed_column], "speed") or UNITS["m/s"]).factor
    facts = _facts(rows[:at], path)
    rated = facts.get("capacity", facts.get("ratedpower", 0.0))
    return checked_curve(
        path.stem,
        [(speed * to_metres, power * watts) for speed, power in zip(speeds, powers, strict=True)],
        source=path.name,
        file=path,
        rated_power=rated * watts if 0.7 * rated < max(powers, default=0) < 1.5 * rated else None,
        rotor_diameter=facts.get("rotordiameter") or None,
        density=facts.get("airdensity", STANDARD_DENSITY),
        notes=tuple(notes),
    )


def _find_header(text: str, path: Path) -> tuple[list[Row], int, int, int]:
    """The rows, the header's place among them, and the columns of speed and power."""
    found = []
    for delimiter in (";", "\t", ",", "|", " "):
        rows = _split(text, delimiter, path)
        for at, (line, cells) in enumerate(rows[:200]):
            speeds = [i for i, cell in enumerate(cells) if _SPEED.search(cell)]
            powers = [i for i, c in enumerate(cells) if _POWER.search(c) and not _NOT_POWER.search(c)]
            numbers_follow = any(
                len(row) > 1 and sum(bool(re.match(r"[\d.]", cell)) for cell in row) > 1
                for _, row in rows[at + 1 : at + 3]
            )
            if speeds and (powers := [i for i in powers if i != speeds[0]]) and numbers_follow:
                found.append((line, rows, at, speeds[0], powers))
        if found:
            break
    else:
        raise InputError("It has no columns headed as wind speed and power.", _EXAMPLE, path)
    line, rows, at, speed, powers = found[-1]  # a title may use the same words
    if len(powers) > 1:
        names = ", ".join(repr(rows[at][1][i]) for i in powers[:4])
        raise InputError(
            f"Several columns could be the power: {names}.", "Keep only one.", path, f"line {line}"
        )
    return rows, at, speed, powers[0]


def _split(text: str, delimiter: str, path: Path) -> list[Row]:
    reader = csv.reader(text.lower().split("\n"), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip().lstrip("'") for cell in cells]) for cells in reader]
    except csv.Error:
        raise InputError("This is not a table of text.", _EXAMPLE, path, f"line {reader.line_num}") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _body(rows: list[Row], width: int, columns: tuple[int, int], path: Path) -> list[Row]:
    """The rows from the first to the last that has a number, without units above or footnotes below."""
    rows = [
        (line, cells + [""] * (width - len(cells))) for line, cells in rows if not cells[0].startswith("# ")
    ]
    numeric = [i for i, (_, cells) in enumerate(rows) if any(_DIGITS.fullmatch(cells[c]) for c in columns)]
    body = rows[numeric[0] : numeric[-1] + 1] if numeric else []
    for line, cells in body:
        if any(cells[width:]):
            cure = "Use decimal points and no thousands separators, or semicolons between the columns."
            raise InputError("This row has more cells than the header.", cure, path, f"line {line}")
    return body


def _numbers(rows: list[Row], column: int, path: Path) -> list[float]:
    """One column, with a decimal point or comma, and with or without marks between the thousands."""
    cells = [re.sub(r"(?<=\d)[ '’](?=\d{3})", "", cells[column]) for _, cells in rows]
    comma = any(re.search(r",(\d{1,2}|\d{4,})(e.*)?$|^-?(0|\d{4,}),|\.\d{3},", cell) for cell in cells)
    grouped = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell)]
    whole = [int(cell) for cell in cells if re.fullmatch(r"\d{1,3}", cell)]
    # Amid whole numbers that climb into the hundreds, 1.006 can only be the next, a thousand and six.
    if grouped and len(grouped) + len(whole) == len(cells) and max(whole, default=0) >= 100:
        return [float(re.sub(r"[.,]", "", cell)) for cell in cells]
    point = any(re.search(r"\.(\d{1,2}|\d{4,})(e.*)?$|^-?(0|\d{4,})\.|,\d{3}\.", cell) for cell in cells)
    numbers = []
    for (line, original), cell in zip(rows, cells, strict=True):
        if comma != point:
            cell = re.sub(r"\.(?=\d{3})", "", cell).replace(",", ".") if comma else cell.replace(",", "")
        if not _NUMBER.fullmatch(cell):
            problem = f"{original[column][:40]!r} is not a plain number."
            raise InputError(problem, "Write it like 1247.5, with no unit.", path, f"line {line}")
        numbers.append(float(cell))
    return numbers


def _stated_unit(heading: str) -> float | None:
    named = (factor for name, factor in _WATTS.items() if re.search(rf"(?<![a-z])({name})(?![a-z])", heading))
    return next(named, None)


def _unit_by_size(most: float, path: Path, line: int) -> tuple[float, str]:
    if most < 100:
        cure = "Name it in the header, such as 'power (kW)' or 'power (MW)'."
        raise InputError("The unit of power is not stated.", cure, path, f"line {line}")
    name, watts = ("W", 1.0) if most * 1e3 > MOST_WATTS else ("kW", 1e3)
    return watts, f"{path.name} states no unit of power. It reaches {most:g}, which is taken as {name}."


def _facts(title_rows: list[Row], path: Path) -> dict[str, float]:
    facts = {}
    for line, cells in title_rows:
        key = re.sub(r"[(\[].*|[^a-z]", "", cells[0])
        if key in ("rotordiameter", "airdensity", "capacity", "ratedpower") and len(cells) > 1 and cells[1]:
            facts[key] = _numbers([(line, [cells[1].replace(",", ".")])], 0, path)[0]
    return facts
