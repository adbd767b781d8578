"""The statistics files (.sta) of WindCube lidars."""

import re
from dataclasses import replace

from wrfwind.observations.tables.dialect import Dialect

_NUMBERED = {"vhm": "speed {} m (m/s)", "dvh": "speed std {} m (m/s)", "azim": "direction {} m"}
_NUMBERED |= {"avail": "availability {} m (%)"}


class WindCubeDialect(Dialect):
    def for_file(self, preamble: str, headings: list[str], label: str) -> Dialect:
        """The first version numbers its heights in the headings, and lists them above the table."""
        listed = re.search(r"(?im)^Altitudes.*=(.*)", preamble)
        if not listed or "vhm1" not in map(str.lower, headings):
            return self
        columns = {
            f"{name}{number}": plain.format(height)
            for number, height in enumerate(re.findall(r"[\d.,]+", listed[1]), 1)
            for name, plain in _NUMBERED.items()
        }
        return replace(self, columns=columns)


WINDCUBE = WindCubeDialect(
    "WindCube",
    banner=r"Header(Size|Length) ?=[\s\S]*\nAltitudes",
    restated={
        r"(?m)^(?:Location|Localisation)=(.+)": r"Station: \1",
        r"""GPS Localisation=(\d+)\D+(\d+)'([\d.]+)"*([NS]) (\d+)\D+(\d+)'([\d.]+)"*([EW])""": (
            r"""Latitude \1°\2'\3"\4\nLongitude \5°\6'\7"\8"""
        ),
        r"GPS Localisation=.*[EW] ([\d.]+)m": r"Elevation \1",
    },
    stamp="end",
    date_order="dmy",
    origin="profiler",
)
