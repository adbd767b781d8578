"""What the viewer draws around a grid's cells: shores, degrees and stations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from wrfwind.cases.stations import Station
from wrfwind.report.atlas_view import frame_of
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.viewer.packing import pack

SHORE_UNITS = 2000  # across the map's width, and down its height
_STEPS = {"lat": 0.001, "lon": 0.001, "terrain": 1, "landmask": 1}


def describe_grid(atlas: xr.Dataset, stations: Sequence[Station], chart_step: int) -> dict[str, Any]:
    frame = frame_of(atlas)
    columns, rows = atlas.sizes["west_east"], atlas.sizes["south_north"]
    width, height = frame.right - frame.left, frame.top - frame.bottom
    across, up = frame.shares([each.lon for each in stations], [each.lat for each in stations])
    longitudes = [((x - frame.left) / width, label) for x, label in frame.lon_ticks(7)]
    return {
        "columns": columns,
        "rows": rows,
        "aspect": frame.aspect,
        "chartStep": chart_step,
        "chartColumns": middles(columns, chart_step),
        "chartRows": middles(rows, chart_step),
        "arrays": {name: pack(atlas[name].values, step) for name, step in _STEPS.items() if name in atlas},
        "shores": _shore_path(frame),
        "longitudes": [tick for tick in longitudes if tick[0] < 0.96],  # the last must not stick out
        "latitudes": [((y - frame.bottom) / height, label) for y, label in frame.lat_ticks(5)],
        "stations": [
            {"number": index + 1, "name": station.name, "across": across[index], "up": up[index]}
            for index, station in enumerate(stations)
            if frame.holds(station.lon, station.lat)
        ],
    }


def middles(count: int, step: int) -> list[int]:
    """The middle index of each run of `step` indices. The last run may be short."""
    return [(start + min(start + step, count) - 1) // 2 for start in range(0, count, step)]


def _shore_path(frame: MapFrame) -> str:
    """As SVG's relative moves, which are short."""
    origin, size = (frame.left, frame.top), (frame.right - frame.left, frame.bottom - frame.top)
    parts = []
    for shore in frame.shores:
        points = np.rint((shore - origin) / size * SHORE_UNITS).astype(int)
        moves = np.diff(points, axis=0)
        if moves.any():
            steps = " ".join(map(str, moves[moves.any(axis=1)].ravel()))
            parts.append(f"M{points[0, 0]} {points[0, 1]}l{steps}")
    return "".join(parts)
