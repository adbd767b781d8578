"""The wind resource files (.srw) of NREL's System Advisor Model, whose rows have no times."""

import math
import re
from dataclasses import replace

import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.transcribing import all_lines, cells_of, opening, read_lines, separator_of
from wrfwind.observations.tables.cells import number
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart
from wrfwind.observations.tables.typical_year import YEAR
from wrfwind.observations.unpacking import TextFile

_SRW = Dialect("SAM wind resource", stamp="start", origin="model")
# Two lines about the place, then a row each of quantities, units and heights.
_TOP = re.compile(r'(?i)\A.*\n.*\n(?:"?(?:temp|pres|speed|dir)[a-z]*"?[,;\t ]*){2,}\n.*\n[\d.,;\t "]+\n')
_HOURS, _LEAP_HOURS = 8760, 8784


def read_srw(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not _TOP.match(opening(file)):
        return None
    lines = all_lines(file, _SRW)
    separator = separator_of(lines[2])
    place, _, names, units, heights = (cells_of(line, separator) for line in lines[:5])
    if not len(names) == len(units) == len(heights):
        problem = "Its rows of quantities, units and heights have different lengths."
        raise InputError(problem, "Download the file again.", file.label, "lines 3 to 5")
    year, lat, lon, elevation, zone, stated = (number(cell) for cell in [*place, *[""] * 10][4:10])
    is_dated = 1900 <= year <= 2100
    rows = [line for line in lines[5:] if line.strip(f" {separator}")]
    times = _times(int(year) if is_dated else YEAR, len(rows), stated, file.label, notes)
    facts = {"Latitude": lat, "Longitude": lon, "Elevation": elevation}
    # The WIND Toolkit writes its time step, 1, where SAM has the time zone.
    if abs(zone - lon / 15) < 2.5 or (zone != 1 and abs(zone) <= 14):
        facts["Time zone"] = zone
    known = "\n".join(f"{name} {value}" for name, value in facts.items() if math.isfinite(value))
    headings = [
        f"{name} {height} m ({unit})" for name, unit, height in zip(names, units, heights, strict=True)
    ]
    table = [separator.join(["time", *headings]), *map(separator.join, zip(times, rows, strict=True))]
    part = read_lines([*[""] * 4, *table, ""], file, replace(_SRW, facts=known), options, notes)
    if not is_dated:
        notes.append(f"{file.label}: it states no year, so its hours were put into {YEAR}.")
    return replace(part, typical_year=not is_dated)


def _times(year: int, rows: int, stated: float, label: str, notes: list[str]) -> list[str]:
    """The rows fill one year evenly. SAM leaves out 29 February."""
    whole = int(stated) if _HOURS <= stated <= 60 * _LEAP_HOURS else rows
    hours = next((hours for hours in (_HOURS, _LEAP_HOURS) if whole and whole % hours == 0), None)
    if rows > (whole if hours else _HOURS):
        problem = f"It has {rows:,} rows, which do not fill one year evenly, so their times are unknown."
        raise InputError(problem, "Download the file again.", label)
    if rows < whole or not hours:
        notes.append(
            f"{label}: its {rows:,} rows are less than a year. They were taken to start on 1 January."
        )
    step = pd.Timedelta(hours=1) / (whole // hours if hours else 1)
    times = pd.date_range(str(year), pd.Timestamp(str(year + 1)) + pd.Timedelta(days=1), freq=step)
    if hours != _LEAP_HOURS:
        times = times[(times.month != 2) | (times.day != 29)]
    return list(times[:rows].strftime("%Y-%m-%d %H:%M:%S"))
