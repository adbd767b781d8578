"""What every map has: a frame with degrees, shores, and stations."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from wrfwind.cases.stations import Station
from wrfwind.report.figures.labels import label_points
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.style import INK, LAND, MUTED, SEA

_MOST_NAMED = 60


def set_frame(axes: Axes, frame: MapFrame, inches: float) -> None:
    """Make the axes show the frame, with as many degree labels as suit a map that many inches wide."""
    for axis, ticks in (
        (axes.xaxis, frame.lon_ticks(max(int(inches / 0.55), 2))),
        (axes.yaxis, frame.lat_ticks(max(int(inches * frame.aspect / 0.35), 2))),
    ):
        axis.set_ticks([place for place, _ in ticks], [label for _, label in ticks])
    axes.set(xlim=(frame.left, frame.right), ylim=(frame.bottom, frame.top), aspect="equal")
    axes.grid(False)
    axes.spines[:].set_visible(True)


def draw_graticule(axes: Axes, frame: MapFrame) -> None:
    """Follow the frame's ticks across the map, since on most projections they bend away from its edges."""
    area = frame.area
    lats, lons = np.linspace(area.south, area.north, 200), np.linspace(area.west, area.east, 200)
    meridians = [(np.full(200, lon), lats) for lon in frame.lon_lat(axes.get_xticks(), frame.bottom)[0]]
    parallels = [(lons, np.full(200, lat)) for lat in frame.lon_lat(frame.left, axes.get_yticks())[1]]
    lines = [np.column_stack(frame.project(*line)) for line in meridians + parallels]
    axes.add_collection(LineCollection(lines, colors=MUTED, linewidths=0.3, alpha=0.5), autolim=False)


def draw_land(axes: Axes, frame: MapFrame) -> None:
    """A plain background, for a map that has no field."""
    axes.set_facecolor(SEA)
    colours = [LAND if is_land else SEA for is_land, _ in frame.land]
    polygons = [polygon for _, polygon in frame.land]
    axes.add_collection(PolyCollection(polygons, facecolors=colours, linewidths=0), autolim=False)
    axes.add_collection(LineCollection(frame.borders, colors="#c2baa6", linewidths=0.6), autolim=False)
    axes.add_collection(LineCollection(frame.shores, colors=MUTED, linewidths=0.5), autolim=False)


def draw_shores(axes: Axes, frame: MapFrame) -> None:
    """A dark line with a pale edge, which shows on both ends of a colour map."""
    for colour, width in (("#ffffffa0", 1.5), (INK, 0.7)):
        axes.add_collection(LineCollection(frame.shores, colors=colour, linewidths=width), autolim=False)


def draw_stations(
    axes: Axes,
    frame: MapFrame,
    stations: Sequence[Station],
    inches: float,
    numbered: bool = False,
    named: bool = True,
) -> None:
    """Mark the stations in the frame by name, or by their number in the list."""
    lons, lats = [station.lon for station in stations], [station.lat for station in stations]
    inside = np.flatnonzero(frame.holds(lons, lats))
    shares = np.column_stack(frame.shares(lons, lats))[inside]
    size = 3.2 if numbered else 5
    axes.plot(*shares.T, "o", ms=size, mfc="white", mec=INK, mew=0.9, transform=axes.transAxes, zorder=7)
    if named and len(inside) <= _MOST_NAMED:
        names = [str(index + 1) if numbered else stations[index].name for index in inside.tolist()]
        extent = (inches, inches * frame.aspect)
        label_points(axes, shares, names, extent, 6.5 if numbered else 7.5, size * 0.7)
