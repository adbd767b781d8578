"""The stations' own records: how long they are, and where their wind comes from."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from wrfwind.cases.stations import Station
from wrfwind.report.figures.basemap import draw_land, draw_stations, set_frame
from wrfwind.report.figures.labels import shortened
from wrfwind.report.figures.panels import time_axis
from wrfwind.report.figures.roses import draw_rose
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.style import FULL_WIDTH, new_figure, styled
from wrfwind.wind.sectors import sector_centres

ROSE_SPEEDS = (0, 2, 4, 6, 8, 10, 12, math.inf)  # edges of the classes, in m/s


@styled
def record_lengths(coverage: Mapping[str, pd.Series], period: str) -> Figure:
    """A bar for each station, shaded by the share of good values in each "day" or "month"."""
    figure = new_figure(FULL_WIDTH, 1.15 + 0.24 * len(coverage))
    axes = figure.subplots()
    for row, shares in enumerate(coverage.values()):
        edges = (
            pd.period_range(shares.index[0], periods=len(shares) + 1, freq=period[0].upper())
            .to_timestamp()
            .to_numpy()
        )
        percents = 100 * shares.where(shares > 0).to_numpy()[None]
        mesh = axes.pcolormesh(edges, [row - 0.33, row + 0.33], percents, cmap="viridis_r", vmin=0, vmax=100)
    axes.set_yticks(range(len(coverage)), [shortened(name) for name in coverage])
    axes.set(ylim=(len(coverage) - 0.4, -0.6))
    axes.grid(False, axis="y")
    time_axis(axes)
    label = f"Good values in each {period} (%); blank where there are none"
    figure.colorbar(mesh, location="bottom", shrink=0.5, aspect=32, label=label).outline.set_linewidth(0.4)
    return figure


@styled
def rose_map(stations: Sequence[Station], roses: Mapping[str, np.ndarray]) -> Figure:
    """The stations, above their roses on one scale. A rose is the share of time by (speed class, sector)."""
    frame = MapFrame.around([each.lat for each in stations], [each.lon for each in stations], margin=0.12)
    columns = min(len(roses), 4)
    rows = math.ceil(len(roses) / columns)
    inches = min(FULL_WIDTH - 0.7, 3.2 / frame.aspect)
    heights = (inches * frame.aspect, *[1.45] * rows)
    figure = new_figure(FULL_WIDTH, sum(heights) + 0.55 * rows + 0.8)
    cells = figure.add_gridspec(1 + rows, columns, height_ratios=heights, wspace=0.12, hspace=0.06)
    where = figure.add_subplot(cells[0, :])
    draw_land(where, frame)
    draw_stations(where, frame, stations, inches)
    set_frame(where, frame, inches)
    classes = [f"{low}–{high}" if high < math.inf else f"≥ {low}" for low, high in pairwise(ROSE_SPEEDS)]
    reach = max(100 * rose.sum(axis=0).max() for rose in roses.values())
    for index, (name, rose) in enumerate(roses.items()):
        axes = figure.add_subplot(cells[1 + index // columns, index % columns], projection="polar")
        assert isinstance(axes, PolarAxes)
        draw_rose(axes, np.radians(sector_centres(rose.shape[1])), 100 * rose, reach, classes)
        axes.set_title(shortened(name, 22), loc="center", pad=7)
    key = axes.get_legend_handles_labels()
    figure.legend(*key, title="Measured wind speed (m/s)", loc="outside upper center", ncols=len(classes))
    return figure
