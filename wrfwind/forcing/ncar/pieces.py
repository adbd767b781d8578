"""What to ask NCAR for. A piece is one file of the cache, and each of its parts is one request."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from urllib.parse import urlencode

import numpy as np

from wrfwind.base.downloading import service_address
from wrfwind.forcing.area import ERA5_STEP, Area
from wrfwind.forcing.fields import PRESSURE_LEVELS_HPA
from wrfwind.forcing.ncar.variables import PRODUCTS, NcarVariable

DATASET = "d633000"
INVARIANT_TIME = dt.datetime(1979, 1, 1)
_SERVER = "https://tds.gdex.ucar.edu/thredds"
_HEADER_BYTES = 4000
_STEM = re.compile(r"([a-z-]+)_(\d{4}-\d\d-\d\dT\d\d)_(\d{4}-\d\d-\d\dT\d\d)_([1-9]\d?)h")


@dataclass(frozen=True)
class Piece:
    """Evenly spaced times that lie in one of NCAR's files."""

    product: str
    area: Area
    first: dt.datetime
    last: dt.datetime
    step_hours: int

    @classmethod
    def named(cls, stem: str, area: Area) -> "Piece | None":
        if not (found := _STEM.fullmatch(stem)):
            return None
        first, last = map(dt.datetime.fromisoformat, found.group(2, 3))
        return cls(found[1], area, first, last, int(found[4]))

    @property
    def stem(self) -> str:
        return f"{self.product}_{self.first:%Y-%m-%dT%H}_{self.last:%Y-%m-%dT%H}_{self.step_hours}h"

    @property
    def times(self) -> list[dt.datetime]:
        step = dt.timedelta(hours=self.step_hours)
        return [self.first + number * step for number in range((self.last - self.first) // step + 1)]

    @property
    def levels(self) -> tuple[int, ...]:
        return PRESSURE_LEVELS_HPA if PRODUCTS[self.product].stream == "an.pl" else ()

    @property
    def latitudes(self) -> np.ndarray:
        return np.arange(self.area.south, self.area.north + ERA5_STEP / 2, ERA5_STEP)

    @property
    def longitudes(self) -> np.ndarray:
        """A ring does not repeat its first column, or metgrid would not take it for one."""
        count = round(min((self.area.east - self.area.west) / ERA5_STEP + 1, 360 / ERA5_STEP))
        return self.area.west + ERA5_STEP * np.arange(count)

    @property
    def parts(self) -> list["Part"]:
        """NCAR's grid begins at Greenwich, and not every release of THREDDS can cut across that seam."""
        count = len(longitudes := self.longitudes)
        edges = sorted({0, *np.flatnonzero(longitudes % 360 == 0).tolist(), count})
        sides = list(map(range, edges, edges[1:]))
        return [Part(self, variable, side) for variable in PRODUCTS[self.product].variables for side in sides]


@dataclass(frozen=True)
class Part:
    piece: Piece
    variable: NcarVariable
    columns: range

    @property
    def label(self) -> str:
        piece = self.piece
        last = f" to {piece.last:%d}" if piece.last.date() > piece.first.date() else ""
        return f"{piece.product} {piece.first:%Y-%m-%d}{last}, {self.variable.name}"

    @property
    def longitudes(self) -> np.ndarray:
        return self.piece.longitudes[self.columns.start : self.columns.stop]

    @property
    def size_bytes(self) -> int:
        piece = self.piece
        times = (piece.last - piece.first) // dt.timedelta(hours=piece.step_hours) + 1
        values = times * (len(piece.levels) or 1) * len(piece.latitudes) * len(self.columns)
        return 4 * values + _HEADER_BYTES

    @property
    def request(self) -> dict[str, str]:
        piece, (west, east) = self.piece, self.longitudes[[0, -1]]
        # netCDF-Java finds no points if the edge is exactly the grid's last column, 359.75.
        east += ERA5_STEP / 4 if (east + ERA5_STEP) % 360 == 0 else 0
        box = {"north": piece.area.north, "south": piece.area.south, "west": west, "east": east}
        when = {"time_start": f"{piece.first.isoformat()}Z", "time_end": f"{piece.last.isoformat()}Z"}
        when |= {"timeStride": str(piece.step_hours)} if piece.step_hours > 1 else {}
        return {
            "var": self.variable.served_name,
            **{side: f"{degrees:.10g}" for side, degrees in box.items()},
            **({"temporal": "all"} if piece.product == "invariant" else when),
            "accept": "netcdf",
        }

    @property
    def url(self) -> str:
        stream, day = PRODUCTS[self.piece.product].stream, self.piece.first
        span = {
            "an.pl": f"{day:%Y%m%d}00_{day:%Y%m%d}23",
            "an.sfc": f"{day:%Y%m}0100_{day:%Y%m}{calendar.monthrange(day.year, day.month)[1]}23",
            "invariant": f"{day:%Y%m%d}00_{day:%Y%m%d}00",
        }[stream]
        grid = "ll025uv" if self.variable.name in ("u", "v") else "ll025sc"
        file = f"e5.oper.{stream}/{day:%Y%m}/e5.oper.{stream}.{self.variable.code}.{grid}.{span}.nc"
        server = service_address("WRFWIND_NCAR_URL", _SERVER)
        return f"{server}/ncss/grid/files/g/{DATASET}/{file}?{urlencode(self.request, safe=':')}"


def pieces_for(product: str, area: Area, times: Iterable[dt.datetime], step_hours: int) -> list[Piece]:
    """Pieces that hold these times and no others."""
    if product == "invariant":
        return [Piece(product, area, INVARIANT_TIME, INVARIANT_TIME, 1) for _ in list(times)[:1]]
    step, is_daily = dt.timedelta(hours=step_hours), PRODUCTS[product].stream == "an.pl"
    spans: dict[dt.datetime, dt.datetime] = {}  # the first time of each span, by its last
    for time in sorted(times):
        before = time - step
        same_file = before.day == time.day if is_daily else before.month == time.month
        spans[time] = spans.pop(before, time) if same_file else time
    whole = Piece(product, area, INVARIANT_TIME, INVARIANT_TIME, step_hours)
    return [replace(whole, first=first, last=last) for last, first in spans.items()]
