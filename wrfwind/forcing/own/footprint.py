"""Where a source's grid lies, in any of the projections that metgrid takes."""

import struct
from typing import NamedTuple

import numpy as np

from wrfwind.cases.grid import Grid
from wrfwind.cases.projection import EARTH_RADIUS, from_lon_lat, map_crs
from wrfwind.forcing.area import Area
from wrfwind.wind.vectors import signed_degrees

PROJECTED = ("lambert", "polar", "mercator")
_CODES = {0: "lat-lon", 1: "mercator", 3: "lambert", 4: "gaussian", 5: "polar", 6: "rotated"}


class Footprint(NamedTuple):
    kind: str
    columns: int = 0
    rows: int = 0
    lat: float = 0  # of the first point
    lon: float = 0
    dx: float = 0  # degrees, or metres on WRF's sphere. dy is negative if the rows run south
    dy: float = 0
    truelat1: float = 0
    truelat2: float = 0
    stand_lon: float = 0

    @classmethod
    def of_intermediate(cls, code: int, columns: int, rows: int, record: bytes) -> "Footprint":
        kind = _CODES.get(code, f"projection {code}")
        if kind not in ("lat-lon", *PROJECTED) or not record.startswith(b"SWCORNER"):
            return cls(kind if kind == "gaussian" else "other")
        lat, lon, first, second, *terms, radius_km = struct.unpack(f">{len(record) // 4 - 2}f", record[8:])
        if kind == "lat-lon":
            return cls(kind, columns, rows, lat, lon, second, first)
        stand_lon, truelat1, *truelat2 = [lon, *terms] if kind == "mercator" else terms
        scale = EARTH_RADIUS / radius_km if 6000 < radius_km < 7000 else 1000
        parallels = truelat1, next(iter(truelat2), truelat1)
        return cls(kind, columns, rows, lat, lon, first * scale, second * scale, *parallels, stand_lon)

    def covers(self, d01: Grid) -> bool | None:
        """None if that cannot be told."""
        if self.kind == "lat-lon":
            return self._area().contains(Area(*d01.bounds()))
        if self.kind not in PROJECTED:
            return self.kind == "gaussian" or None  # metgrid takes those for the whole globe
        lats, lons = d01.outline()
        i, j = self._grid().index_of(lats, lons)
        return bool(np.all((i >= 0) & (i <= self.columns - 1) & (j >= 0) & (j <= self.rows - 1)))

    def __str__(self) -> str:
        if self.kind == "lat-lon":
            return str(self._area())
        (south, west), _, (north, east), _ = self._grid().corners()
        return f"a {self.kind} grid from {south:.2f}, {west:.2f} to {north:.2f}, {east:.2f}"

    def _area(self) -> Area:
        south, north = sorted((self.lat, self.lat + self.dy * (self.rows - 1)))
        west, is_ring = float(signed_degrees(self.lon)), self.dx * self.columns > 359.99
        return Area(south, north, west, west + (360 if is_ring else self.dx * (self.columns - 1)))

    def _grid(self) -> Grid:
        middle = self.stand_lon
        if self.kind == "mercator":  # so that the map's seam is behind the grid
            across = self.dx * self.columns / (EARTH_RADIUS * np.cos(np.radians(self.truelat1)))
            middle = self.lon + float(np.degrees(across)) / 2
        crs = map_crs(self.kind, self.truelat1, self.truelat2, middle)
        x, y = from_lon_lat(crs).transform(self.lon, self.lat)
        return Grid(0, crs, x, y, self.dx, self.dy, self.columns + 1, self.rows + 1)
