"""The shores and borders that show on a map."""

from dataclasses import dataclass

import numpy as np

from wrfwind.observations.shoreline import LAKE, read_shapes

_FINE_UP_TO_DEGREES = 25


@dataclass(frozen=True)
class MapArea:
    """Degrees. `east` is above `west`, so either may pass the date line."""

    south: float
    north: float
    west: float
    east: float


def shapes(name: str, area: MapArea) -> list[tuple[int, np.ndarray]]:
    """The level and (lon, lat) points of each shape of "gshhs" or "countries" that reaches into an area.

    Points outside are moved onto the area's edge. That leaves the inside as it was, and keeps far
    continents away from where a projection breaks down.
    """
    span = max(area.north - area.south, min(area.east - area.west, 90))
    points, levels, starts, counts, _ = read_shapes(name, "i" if span < _FINE_UP_TO_DEGREES else "l")
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    shows = (high - low).max(axis=1) > span / np.where(levels == LAKE, 50, 250)  # specks only clutter
    found = []
    for turn in (-360, 0, 360):
        reaches = shows & (high[:, 0] + turn > area.west) & (low[:, 0] + turn < area.east)
        reaches &= (high[:, 1] > area.south) & (low[:, 1] < area.north)
        for index in np.flatnonzero(reaches):
            shape = points[starts[index] : starts[index] + counts[index]] + np.array([turn, 0.0])
            shape = np.clip(shape, (area.west, area.south), (area.east, area.north))
            moved = np.r_[True, np.any(shape[1:] != shape[:-1], axis=1)]
            found.append((int(levels[index]), shape[moved]))
    return sorted(found, key=lambda each: each[0])
