"""The German weather service's `produkt` files, and the descriptions that come in a zip with them."""

from pathlib import PurePath

import pandas as pd

from wrfwind.base.text import read_text
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.tables.cells import number
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.preamble import Place
from wrfwind.observations.unpacking import TextFile

_ALL_UTC_FROM = 2004
_COLUMNS = {
    "f|ff|ff10|fm": "speed (m/s)",
    "d|dd|dd10": "direction",
    "tttu|tt10|tmk": "temperature (C)",
    "p0|pp10|pm": "pressure (hPa)",
    "rftu|rf10|upm": "humidity (%)",
}


class DwdDialect(Dialect):
    def cautions(self, times: pd.DatetimeIndex) -> list[str]:
        note = "All times were read as UTC, but DWD's older ones may be UTC+1. Check the station's metadata."
        return [note] if times.min().year < _ALL_UTC_FROM else []


DWD = DwdDialect("DWD", ("messdatum",), columns=_COLUMNS, utc_offset=0, stamp="end", date_order="dmy")


def read_dwd_metadata(file: TextFile, options: ReadOptions, notes: list[str]) -> Place | None:
    """The last row of Metadaten_Geographie is where the station stands now."""
    if file.named or not PurePath(file.label).name.startswith("Metadaten_"):
        return None
    text = read_text(file.path, 2**20, "cp1252") if "Geographie" in file.label else ""
    cells = text.strip().rpartition("\n")[2].split(";")
    return Place(None, cells[6].strip(), *(number(cells[n]) for n in (2, 3, 1))) if cells[6:] else Place()
