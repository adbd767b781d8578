"""Maps of fields. All the panels of one quantity share a scale."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wrfwind.cases.stations import Station
from wrfwind.report.figures.basemap import draw_shores, draw_stations, set_frame
from wrfwind.report.figures.labels import shortened
from wrfwind.report.figures.panels import columns_for, new_panels
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.quantities import Quantity
from wrfwind.report.style import COLUMN, FULL_WIDTH, GRID, INK, new_figure, styled

_MOST_NUMBERED = 20


@dataclass(frozen=True)
class Scale:
    levels: np.ndarray
    cmap: Colormap
    norm: BoundaryNorm


@dataclass(frozen=True)
class MapField:
    """Values at cell centres. `wind` is the mean eastward and northward wind, for arrows."""

    title: str
    quantity: Quantity
    lon: np.ndarray
    lat: np.ndarray
    values: np.ndarray
    wind: tuple[np.ndarray, np.ndarray] | None = None

    def inside(self, frame: MapFrame) -> np.ndarray:
        """The values that show in a frame: of the cells that have a corner or their centre in it."""
        corners = frame.covers(*map(_corners, frame.project(self.lon, self.lat)))
        touching = corners[1:, 1:] | corners[1:, :-1] | corners[:-1, 1:] | corners[:-1, :-1]
        return self.values[touching | frame.holds(self.lon, self.lat)]


@styled
def field_maps(
    fields: Sequence[MapField],
    frame: MapFrame,
    stations: Sequence[Station],
    what: str,
    columns: int | None = None,
) -> Figure:
    """A map for each field. `what` ends the colour bars' labels, such as "at 100 m, June 2014"."""
    columns = columns or (2 if len(fields) == 3 and frame.aspect < 0.5 else columns_for(len(fields)))
    width = min(FULL_WIDTH, columns * max(3.7, min(5.4, 4.2 / frame.aspect)))
    inches = (width - 0.5) / columns - 0.1
    titles = [field.title for field in fields]
    aspect = frame.aspect * inches * columns / width
    figure, grid = new_panels(titles, aspect, columns, width, extra=0.95, sharex=True, sharey=True)
    numbered = len(fields) > 1
    for quantity in dict.fromkeys(field.quantity for field in fields):
        own = [(axes, field) for axes, field in zip(grid, fields, strict=True) if field.quantity == quantity]
        scale = colour_scale(quantity, [field.inside(frame) for _, field in own])
        for axes, field in own:
            _draw_field(axes, frame, field, scale, inches)
            draw_stations(axes, frame, stations, inches, numbered, named=len(stations) <= _MOST_NUMBERED)
        add_colour_bar(figure, [axes for axes, _ in own], scale, f"{quantity.label} {what}")
    if numbered and len(stations) <= _MOST_NUMBERED:
        add_station_key(figure, frame, stations)
    return figure


@styled
def map_card(
    field: MapField, frame: MapFrame, stations: Sequence[Station], scale: Scale, what: str
) -> Figure:
    """One small map, on a scale that it shares with other figures."""
    inches = min(COLUMN - 0.6, 3.4 / frame.aspect)
    figure = new_figure(COLUMN, inches * frame.aspect + 0.85)
    axes = figure.subplots()
    _draw_field(axes, frame, field, scale, inches)
    draw_stations(axes, frame, stations, inches, numbered=True, named=len(stations) <= _MOST_NUMBERED)
    add_colour_bar(figure, [axes], scale, f"{field.quantity.label} {what}")
    return figure


def colour_scale(quantity: Quantity, arrays: Sequence[np.ndarray]) -> Scale:
    """Round steps over all the values. A difference's are centred on zero."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    steps = MaxNLocator(14, steps=[1, 2, 2.5, 5, 10], symmetric=quantity.is_difference)
    levels = np.asarray(steps.tick_values(low, max(high, low + 0.01)))
    colours = colormaps[quantity.colours]
    return Scale(levels, colours, BoundaryNorm(levels, colours.N))


def add_station_key(figure: Figure, frame: MapFrame, stations: Sequence[Station]) -> None:
    names = [
        f"{number} {shortened(station.name)}"
        for number, station in enumerate(stations, 1)
        if frame.holds(station.lon, station.lat)
    ]
    if names:
        width, height = figure.get_size_inches()
        columns = min(len(names), max(int(width / (0.4 + 0.066 * max(map(len, names)))), 1))
        figure.set_size_inches(width, height + 0.1 + 0.16 * -(-len(names) // columns))
        dot = Line2D([], [], linestyle="none", marker="o", ms=3.2, mfc="white", mec=INK, mew=0.9)
        spacing = {"handletextpad": 0, "columnspacing": 1.2, "labelspacing": 0.35}
        figure.legend([dot] * len(names), names, loc="outside upper center", ncols=columns, **spacing)


def _draw_field(axes: Axes, frame: MapFrame, field: MapField, scale: Scale, inches: float) -> None:
    x, y = frame.project(field.lon, field.lat)
    axes.set_facecolor(GRID)
    axes.pcolormesh(_corners(x), _corners(y), field.values, cmap=scale.cmap, norm=scale.norm, rasterized=True)
    draw_shores(axes, frame)
    if field.wind is not None:
        _draw_arrows(axes, frame, field, field.wind, inches)
    set_frame(axes, frame, inches)


def _draw_arrows(
    axes: Axes, frame: MapFrame, field: MapField, wind: tuple[np.ndarray, np.ndarray], inches: float
) -> None:
    """Of one length, and turned by the projection as the meridians are."""
    across = frame.holds(field.lon, field.lat).sum(axis=1).max()
    step = math.ceil(across * 0.25 / inches)
    some = (slice(step // 2, None, step),) * 2
    lon, lat, u, v = field.lon[some], field.lat[some], wind[0][some], wind[1][some]
    x, y = frame.project(lon, lat)
    ahead_x, ahead_y = frame.project(lon + 1e-5 * u / np.cos(np.radians(lat)), lat + 1e-5 * v)
    angle = np.where(np.hypot(u, v) > 0, np.arctan2(ahead_y - y, ahead_x - x), np.nan)
    size: dict[str, Any] = {
        "units": "inches",
        "scale": 7.5,
        "width": 0.011,
        "headwidth": 4.5,
        "pivot": "middle",
    }
    axes.quiver(x, y, np.cos(angle), np.sin(angle), color="white", edgecolor=INK, linewidth=0.25, **size)


def _corners(centres: np.ndarray) -> np.ndarray:
    wider = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (wider[1:, 1:] + wider[1:, :-1] + wider[:-1, 1:] + wider[:-1, :-1]) / 4


def add_colour_bar(figure: Figure, panels: list[Axes], scale: Scale, label: str) -> None:
    spanned = len({axes.get_subplotspec().colspan.start for axes in panels})  # type: ignore[union-attr]
    inches = figure.get_figwidth() * spanned / panels[0].get_gridspec().ncols  # type: ignore[union-attr]
    shrink = min(0.9, 4.2 / inches)
    bar = figure.colorbar(
        ScalarMappable(scale.norm, scale.cmap),
        ax=panels,
        location="bottom",
        shrink=shrink,
        aspect=32,
        pad=0.025,
    )
    levels = scale.levels
    first = int(np.argmin(np.abs(np.round(levels / np.diff(levels[:2])) % 2)))
    bar.set_ticks(list(levels[first::2] if len(levels) > 8 else levels))
    bar.minorticks_off()
    bar.set_label(textwrap.fill(label, int(inches * 15)))
    bar.outline.set_linewidth(0.4)
