"""PVGIS's typical years and hourly series, as CSV or JSON."""

import json
import re
from dataclasses import replace

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.transcribing import all_lines, opening, read_lines
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart
from wrfwind.observations.unpacking import TextFile

PVGIS = Dialect(
    "PVGIS",
    ("time(utc)?", "ws10m", "g[hi]|gb[in]|hsun"),
    columns={
        "ws10m": "speed 10 m (m/s)",
        "wd10m": "direction 10 m",
        "t2m": "temperature 2 m (C)",
        "rh": "humidity (%)",
        "sp": "pressure (Pa)",
    },
    utc_offset=0,
    stamp="instant",
    origin="model",
)


def read_pvgis_json(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not re.match(r'\s*\{\s*"inputs"\s*:\s*\{\s*"location"', opening(file)):
        return None
    text = "".join(all_lines(file, PVGIS))
    try:
        document = json.loads(text)
        rows = document["outputs"].get("tmy_hourly") or document["outputs"]["hourly"]
        names = list(rows[0])
        lines = [",".join(names), *(",".join(str(row.get(name, "")) for name in names) for row in rows), ""]
        facts = "\n".join(f"{name} {value}" for name, value in document["inputs"]["location"].items())
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        problem = "It starts like PVGIS's JSON, but is cut short, is damaged or has no hourly values."
        raise InputError(
            problem, "Download the hourly series or the typical year again.", file.label
        ) from None
    return read_lines(lines, file, replace(PVGIS, facts=facts), options, notes)
