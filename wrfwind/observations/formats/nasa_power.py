"""NASA POWER's series for a point."""

import re
from dataclasses import replace
from pathlib import PurePath

from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.preamble import place_in

_WINDS = {"ws": "speed {} m (m/s)", "wd": "direction {} m", "u": "u {} m (m/s)", "v": "v {} m (m/s)"}
_COLUMNS = {
    f"{name}{height}m": plain.format(height) for name, plain in _WINDS.items() for height in (2, 10, 50)
}
_COLUMNS |= {"t2m": "temperature (C)", "ps": "pressure", "rh2m": "humidity (%)"}


class PowerDialect(Dialect):
    def for_file(self, preamble: str, headings: list[str], label: str) -> Dialect:
        """Its solar time, LST, is that of the nearest 15° meridian. Older files have it in their name."""
        if (lon := place_in(preamble).lon) is None:
            return self
        solar = float(round(lon / 15))
        facts = f"Time zone {solar}" if re.search(r"(?i)\bin LST\b", preamble) else ""
        return replace(self, facts=facts, usual_utc_offset=0 if "_UTC" in PurePath(label).name else solar)


NASA_POWER = PowerDialect(
    "NASA POWER", ("year", "dy|doy", r"ws\d+m"), "NASA/POWER", _COLUMNS, stamp="start", origin="model"
)
