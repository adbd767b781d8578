"""Boxes of latitude and longitude, across the date line too."""

import math
from typing import NamedTuple

from wrfwind.cases.geometry import grids
from wrfwind.cases.model import Case
from wrfwind.wind.vectors import signed_degrees

ERA5_STEP = 0.25  # degrees
_MARGIN = 1.0  # degrees: metgrid's 16-point stencil, and some sea for its search along coasts
_ROUNDING = 1e-3  # GRIB1 stores millidegrees


class Area(NamedTuple):
    """Degrees. `east` is never less than `west`, so it may pass 180."""

    south: float
    north: float
    west: float
    east: float

    def contains(self, other: "Area") -> bool:
        if other.south < self.south - _ROUNDING or other.north > self.north + _ROUNDING:
            return False
        start = (other.west - self.west + _ROUNDING) % 360 - _ROUNDING
        return self.is_ring or start + other.east - other.west <= self.east - self.west + _ROUNDING

    @property
    def is_ring(self) -> bool:
        return self.east - self.west >= 360 - _ROUNDING

    @property
    def era5_points(self) -> int:
        rows = round((self.north - self.south) / ERA5_STEP) + 1
        return rows * (round((self.east - self.west) / ERA5_STEP) + 1)

    def __str__(self) -> str:
        return (
            f"latitudes {self.south:.2f} to {self.north:.2f}, longitudes {self.west:.2f} to {self.east:.2f}"
        )


def case_area(case: Case) -> Area | None:
    """The extent of d01 or, in a case without domains, of the stations."""
    if found := grids(case):
        return Area(*map(float, found[0].bounds()))
    if not case.stations:
        return None
    first = case.stations[0].lon
    lats = [station.lat for station in case.stations]
    lons = [first + signed_degrees(station.lon - first) for station in case.stations]
    return Area(min(lats), max(lats), min(lons), max(lons))


def enclosing(areas: list[Area]) -> Area:
    """The box around some that lie near each other."""
    wests = [areas[0].west + signed_degrees(area.west - areas[0].west) for area in areas]
    east = max(west + area.east - area.west for west, area in zip(wests, areas, strict=True))
    return Area(min(area.south for area in areas), max(area.north for area in areas), min(wests), east)


def with_margin(area: Area, margin: float = _MARGIN) -> Area:
    """What to download: whole degrees, so that similar cases ask for the same files."""
    south, north = max(math.floor(area.south - margin), -90), min(math.ceil(area.north + margin), 90)
    west = math.floor(area.west - margin)
    width = math.ceil(area.east + margin) - west
    west = signed_degrees(west)
    west -= 360 if west + width > 360 else 0  # the service takes -360 to 360
    return Area(south, north, -180, 180) if width >= 360 else Area(south, north, west, west + width)
