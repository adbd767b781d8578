"""The rectangle that a map shows, and where the earth's lines fall in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from pyproj import CRS

from wrfwind.cases.projection import from_lon_lat, map_crs
from wrfwind.report import coast
from wrfwind.report.coast import MapArea
from wrfwind.wind.vectors import signed_degrees

Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class MapFrame:
    """Edges on the plane of `crs`."""

    crs: CRS
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def of_cells(cls, crs: CRS, x: np.ndarray, y: np.ndarray) -> "MapFrame":
        """The outer edges of cells, from their evenly spaced centres."""
        across, up = (np.ptp(axis) / max(len(axis) - 1, 1) / 2 for axis in (x, y))
        return cls(crs, x.min() - across, x.max() + across, y.min() - up, y.max() + up)

    @classmethod
    def around(cls, lats: Any, lons: Any, margin: float = 0.2) -> "MapFrame":
        """A conformal map that holds some points, and is at least a degree across."""
        lats, lons = np.ravel(lats), np.ravel(lons)
        lat = float(np.mean(lats))
        lon = float(np.degrees(np.angle(np.exp(1j * np.radians(lons)).sum())))
        crs = map_crs("mercator" if abs(lat) < 60 else "polar", lat, lat, lon)
        x, y = from_lon_lat(crs).transform(lons, lats)
        side = max(np.ptp(x), np.ptp(y), 111e3)
        across, up = (max(np.ptp(axis), 0.5 * side) / 2 + margin * side for axis in (x, y))
        middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        return cls(crs, middle_x - across, middle_x + across, middle_y - up, middle_y + up)

    def widened(self, lons: Any, lats: Any) -> "MapFrame":
        """With a margin, and with those of the points that lie just outside."""
        across, up = self.shares(lons, lats)
        near = (np.abs(across - 0.5) < 1) & (np.abs(up - 0.5) < 1)
        x, y = self.project(lons, lats)
        x, y = np.r_[self.left, self.right, x[near]], np.r_[self.bottom, self.top, y[near]]
        room = 0.06 * max(np.ptp(x), np.ptp(y))
        return MapFrame(self.crs, x.min() - room, x.max() + room, y.min() - room, y.max() + room)

    @property
    def aspect(self) -> float:
        """Height over width."""
        return (self.top - self.bottom) / (self.right - self.left)

    def project(self, lons: Any, lats: Any) -> tuple[np.ndarray, np.ndarray]:
        x, y = from_lon_lat(self.crs).transform(np.asarray(lons, float), np.asarray(lats, float))
        if self.crs.is_geographic:
            x = _near(x, (self.left + self.right) / 2)
        return np.asarray(x), np.asarray(y)

    def shares(self, lons: Any, lats: Any) -> tuple[np.ndarray, np.ndarray]:
        """How far points lie from the left and from the bottom. From 0 to 1 is inside."""
        x, y = self.project(lons, lats)
        return (x - self.left) / (self.right - self.left), (y - self.bottom) / (self.top - self.bottom)

    def holds(self, lons: Any, lats: Any) -> np.ndarray:
        return self.covers(*self.project(lons, lats))

    def covers(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)

    def lon_lat(self, x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """Longitudes come without a jump at the date line."""
        inverse = from_lon_lat(self.crs).transform
        middle, _ = inverse((self.left + self.right) / 2, (self.bottom + self.top) / 2, direction="INVERSE")
        x, y = np.broadcast_arrays(np.asarray(x, float), y)
        lons, lats = inverse(x, y, direction="INVERSE")
        return _near(lons, middle), lats

    @cached_property
    def area(self) -> MapArea:
        """Latitudes and longitudes that cover the frame with some to spare."""
        x, y = np.linspace(self.left, self.right, 41), np.linspace(self.bottom, self.top, 41)
        lons, lats = self.lon_lat(*np.meshgrid(x, y))
        spare = 0.05 * max(np.ptp(lats), 0.1)
        south, north = max(lats.min() - spare, -90), min(lats.max() + spare, 90)
        if np.ptp(lons) > 270:  # around a pole
            return MapArea(-90 if north < 0 else south, 90 if south > 0 else north, -180, 180)
        return MapArea(south, north, lons.min() - spare, lons.max() + spare)

    @cached_property
    def land(self) -> list[tuple[bool, np.ndarray]]:
        """Polygons to fill in order, each with whether it is land or lake."""
        return [(level != coast.LAKE, self._line(shape)) for level, shape in self._shores]

    @cached_property
    def shores(self) -> list[np.ndarray]:
        return [self._line(part) for _, shape in self._shores for part in _true_shore(shape, self.area)]

    @cached_property
    def borders(self) -> list[np.ndarray]:
        return [self._line(shape) for _, shape in coast.shapes("countries", self.area)]

    def lon_ticks(self, most: int) -> Ticks:
        """Where round meridians meet the bottom edge."""
        x = np.linspace(self.left, self.right, 200)
        crossings = _crossings(x, self.lon_lat(x, self.bottom)[0], most)
        return [(place, degrees(_near(lon, 0), "EW")) for place, lon in crossings]

    def lat_ticks(self, most: int) -> Ticks:
        """Where round parallels meet the left edge."""
        y = np.linspace(self.bottom, self.top, 200)
        crossings = _crossings(y, self.lon_lat(self.left, y)[1], most)
        return [(place, degrees(lat, "NS")) for place, lat in crossings]

    @cached_property
    def _shores(self) -> list[tuple[int, np.ndarray]]:
        return coast.shapes("gshhs", self.area)

    def _line(self, points: np.ndarray) -> np.ndarray:
        return np.column_stack(self.project(*points.T))


def degrees(value: float, sides: str, decimals: int | None = None) -> str:
    """Such as 72.5°W, for the sides "EW" or "NS"."""
    size = abs(round(float(value), 6))
    side = "" if size in (0, 180) else sides[int(value < 0)]
    return f"{size:g}°{side}" if decimals is None else f"{size:.{decimals}f}°{side}"


def _near(lons: Any, middle: float) -> Any:
    return middle + signed_degrees(lons - middle)


def _crossings(places: np.ndarray, values: np.ndarray, most: int) -> list[tuple[float, float]]:
    found = []
    for value in MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(values.min(), values.max()):
        for at in np.flatnonzero(np.diff(values >= value) & (np.abs(np.diff(values)) < 180)):
            share = (value - values[at]) / (values[at + 1] - values[at])
            found.append((places[at] + share * (places[at + 1] - places[at]), value))
    # Near a pole the lines crowd together: keep those whose labels have room.
    kept: list[tuple[float, float]] = []
    for place, value in sorted(found):
        if not kept or place - kept[-1][0] > 0.7 * np.ptp(places) / most:
            kept.append((place, value))
    return kept


def _true_shore(shape: np.ndarray, area: MapArea) -> list[np.ndarray]:
    """A polygon's outline, less the stretches along the area's edge and GSHHG's own cuts at 180 and 0."""
    lons, lats = shape.T
    cut = np.isin(lons, (area.west, area.east)) | (lons % 180 == 0) | np.isin(lats, (area.south, area.north))
    parts = np.split(shape, np.flatnonzero(cut[1:] & cut[:-1]) + 1)
    return [part for part in parts if len(part) > 1]
