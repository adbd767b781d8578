"""EnergyPlus weather files (EPW): eight lines about the place, then rows without headings."""

import re
from dataclasses import replace

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.transcribing import all_lines, cells_of, opening, read_lines, separator_of
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart
from wrfwind.observations.unpacking import TextFile

_EPW = Dialect("EPW", stamp="end", origin="model")
# The minute is left out: hourly files write 0 or 60 there, and mean the same.
_HEADINGS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "dry bulb temperature (C)", 8: "humidity (%)"}
_HEADINGS |= {9: "station pressure (Pa)", 20: "wind direction (deg)", 21: "wind speed (m/s)"}
_FIELDS = 35


def read_epw(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not re.search(r'(?im)^"?LOCATION"?[,;\t].*\s+"?DESIGN CONDITIONS', opening(file)):
        return None
    lines = all_lines(file, _EPW)
    starts = [line.lstrip('"').upper()[:12] for line in lines[:100]]
    location = lines[next((n for n, start in enumerate(starts) if start.startswith("LOCATION")), 0)]
    cells = cells_of(location, separator := separator_of(location))
    if "DATA PERIODS" not in starts or len(cells) < 10:
        problem = "Its LOCATION line or its DATA PERIODS line is missing or cut short."
        raise InputError(problem, "Download the EPW file again.", file.label)
    last = starts.index("DATA PERIODS")
    if cells_of(lines[last], separator)[2:3] != ["1"]:
        problem = "It does not have one record an hour."
        raise InputError(
            problem, "Give an hourly EPW file, or export it as CSV.", file.label, f"line {last + 1}"
        )
    facts = "Station: {}\nLatitude {}\nLongitude {}\nTime zone {}\nElevation {}".format(cells[1], *cells[-4:])
    headings = separator.join(_HEADINGS.get(column, "-") for column in range(_FIELDS))
    return read_lines(
        [*[""] * last, headings, *lines[last + 1 :]], file, replace(_EPW, facts=facts), options, notes
    )
