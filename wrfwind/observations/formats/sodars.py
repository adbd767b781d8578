"""Sodars whose text files have no row of headings: Scintec's main data (.mnd), and the AQ500's results."""

import re
from collections.abc import Iterator
from dataclasses import replace

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.transcribing import all_lines, opening, read_lines
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart
from wrfwind.observations.unpacking import TextFile

_SCINTEC = Dialect(
    "Scintec sodar",
    columns={"speed": "speed (m/s)", "dir": "direction", "sigspeed": "speed std (m/s)"},
    stamp="end",
    origin="profiler",
)
_PROFILE_START = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d) \d\d:\d\d:\d\d\s*$")
_AQ500 = Dialect("AQ500 sodar", origin="profiler")
_AQ500_FIELDS = {
    "Speed m/s": "speed {} m (m/s)",
    "Dir degrees": "direction {} m",
    "Std-Speed": "speed std {} m (m/s)",
}


def read_scintec(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not re.match(r"FORMAT-1[\s\S]*# variable definitions", opening(file)):
        return None
    return read_lines(_profiles(all_lines(file, _SCINTEC), file, notes), file, _SCINTEC, options, notes)


def _profiles(lines: list[str], file: TextFile, notes: list[str]) -> Iterator[str]:
    """A profile is a line with its time, a line of headings, and a row for each height."""
    time, names, broken = "", list[str](), []
    for number, line in enumerate(lines, 1):
        cells, row = line.lstrip("#").split(), ""
        if started := _PROFILE_START.match(line):
            time = started[1]
        elif time and not names and line.startswith("#"):
            names, row = cells, ",".join(["time", *cells])
        elif not cells:
            time = "" if names else time  # the next profile must bring its own
        elif names and cells != names:
            if time and len(cells) == len(names):
                row = ",".join([time, *cells])
            else:
                broken.append(number)
        yield row
    if broken:
        notes.append(f"{file.label}: damaged rows were left out: {len(broken)}, first on line {broken[0]}.")


def read_aq500(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not re.match(r"\[BOF\][\s\S]*AQ500", top := opening(file)):
        return None
    lines = all_lines(file, _AQ500)
    lowest, step = (re.search(rf"(?m)^{key}.*=(\d+)\s*$", top) for key in ("Lowest level", r"Interval\(m\)"))
    start = next((number for number, line in enumerate(lines[:200]) if line.startswith("[BOD]")), None)
    if not (lowest and step and start and lines[start + 1 :]):
        raise InputError(
            "Its header is cut short or damaged.", "Copy the file from the sodar again.", file.label
        )
    separator = ";" if ";" in lines[start + 1] else ","
    headings = {1: "time"}
    for name, plain in _AQ500_FIELDS.items():
        fields = re.search(rf"(?m)^Data field ([\d,]+): {name}", top)
        for level, field in enumerate(re.findall(r"\d{1,4}", fields[1]) if fields else []):
            headings[int(field)] = plain.format(int(lowest[1]) + level * int(step[1]))
    width = max(*headings, *(line.count(separator) + 1 for line in lines[start + 1 : start + 9]))
    row = separator.join(headings.get(field, "-") for field in range(1, width + 1))
    site = re.search(r"Station site name=(.*)", top)
    dialect = replace(_AQ500, facts=f"Station: {site[1].strip()}" if site else "")
    return read_lines([*[""] * start, row, *lines[start + 1 :]], file, dialect, options, notes)
