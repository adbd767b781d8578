"""One domain's place on the earth."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from wrfwind.cases.projection import EARTH_RADIUS, from_lon_lat
from wrfwind.wind.vectors import signed_degrees

Array = NDArray[np.float64]
METRES_PER_DEGREE = EARTH_RADIUS * math.pi / 180


@dataclass(frozen=True)
class Grid:
    """Mass points spaced dx and dy apart on the plane of `crs`, the first at (x0, y0)."""

    number: int
    crs: CRS
    x0: float
    y0: float
    dx: float
    dy: float
    e_we: int
    e_sn: int
    parent: int = 0
    ratio: int = 1
    i_parent_start: int = 1
    j_parent_start: int = 1

    @property
    def name(self) -> str:
        return f"d{self.number:02d}"

    @property
    def x(self) -> Array:
        return self.x0 + self.dx * np.arange(self.e_we - 1, dtype=float)

    @property
    def y(self) -> Array:
        return self.y0 + self.dy * np.arange(self.e_sn - 1, dtype=float)

    @property
    def cells(self) -> int:
        return (self.e_we - 1) * (self.e_sn - 1)

    @property
    def metres_per_unit(self) -> float:
        return METRES_PER_DEGREE if self.crs.is_geographic else 1.0

    @property
    def spacing_m(self) -> float:
        return min(self.dx, self.dy) * self.metres_per_unit

    def position(self, i: ArrayLike, j: ArrayLike) -> tuple[Array, Array]:
        """Latitude and longitude of mass indices, which count from 0 and may be fractions."""
        x, y = self.x0 + self.dx * np.asarray(i, float), self.y0 + self.dy * np.asarray(j, float)
        lon, lat = from_lon_lat(self.crs).transform(x, y, direction="INVERSE")
        with np.errstate(invalid="ignore"):
            return np.asarray(lat), signed_degrees(np.asarray(lon))

    def index_of(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Any, Any]:
        """The inverse of `position`."""
        x, y = from_lon_lat(self.crs).transform(lon, lat)
        if self.crs.is_geographic:
            middle = self.x0 + self.dx * self.e_we / 2
            x = middle + signed_degrees(x - middle)
        return (x - self.x0) / self.dx, (y - self.y0) / self.dy

    def lat_lon(self) -> tuple[Array, Array]:
        return self.position(*np.meshgrid(np.arange(self.e_we - 1), np.arange(self.e_sn - 1)))

    def corners(self) -> list[list[float]]:
        """[lat, lon] of the SW, NW, NE and SE mass points."""
        east, north = self.e_we - 2, self.e_sn - 2
        return np.column_stack(self.position([0, 0, east, east], [0, north, north, 0])).tolist()

    def outline(self) -> tuple[Array, Array]:
        """A closed ring along the outer edges of the cells."""
        return self.position(*ring(-0.5, self.e_we - 1.5, -0.5, self.e_sn - 1.5))

    def cells_from_edge(self, lat: float, lon: float) -> float:
        """How far inside the outer edge a point lies. Negative outside."""
        i, j = self.index_of(lat, lon)
        return float(min(i + 0.5, j + 0.5, self.e_we - 1.5 - i, self.e_sn - 1.5 - j))

    def contains(self, lat: float, lon: float) -> bool:
        return self.cells_from_edge(lat, lon) > 0

    def bounds(self) -> tuple[float, float, float, float]:
        """South, north, west and east. Across the date line, east is past 180."""
        lats, lons = self.outline()
        lons = np.unwrap(lons, period=360)
        south, north = float(lats.min()), float(lats.max())
        if abs(lons[-1] - lons[0]) > 180:  # the ring goes round a pole
            return (south, 90.0, -180.0, 180.0) if self.contains(90, 0) else (-90.0, north, -180.0, 180.0)
        west = float(signed_degrees(lons.min()))
        return south, north, west, west + float(np.ptp(lons))


def ring(left: float, right: float, bottom: float, top: float) -> tuple[Array, Array]:
    """Points around a rectangle, close enough together to follow it through a projection."""
    along = np.linspace(0, 4, 401)
    return (
        np.interp(along, range(5), [left, left, right, right, left]),
        np.interp(along, range(5), [bottom, top, top, bottom, bottom]),
    )
