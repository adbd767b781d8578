"""What the figures of a site share."""

import calendar
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wrfwind.report.style import GRID, new_figure
from wrfwind.site.assessment import Summary
from wrfwind.wind import weibull

MONTHS = np.arange(1, 13)
BARS = "#c3d0da"


def floats(values: Any) -> np.ndarray:
    """JSON's numbers as an array, with NaN for null."""
    return np.array(values, float)


def one_panel(across: str, up: str, height: float = 2.7) -> tuple[Figure, Axes]:
    figure = new_figure(height=height)
    return figure, figure.add_subplot(xlabel=across, ylabel=up)


def speed_label(height: float, mean: bool = False) -> str:
    return f"{'Mean wind' if mean else 'Wind'} speed at {height:g} m (m/s)"


def legend_above(figure: Figure, columns: int = 3, **options: Any) -> Figure:
    """Outside the axes, where it covers no data."""
    figure.legend(loc="outside upper center", ncols=columns, columnspacing=1.1, handlelength=1.7, **options)
    return figure


def month_axis(axes: Axes) -> None:
    axes.set_xticks(MONTHS, calendar.month_abbr[1:], fontsize=6.5)
    axes.set_xlim(0.5, 12.5)


def draw_histogram(axes: Axes, histogram: Summary, label: str) -> None:
    edges, shares = floats(histogram["edges"]), 100 * floats(histogram["shares"])
    axes.bar(edges[:-1], shares, width=1, align="edge", color=BARS, ec=GRID, lw=0.4, label=label)
    axes.set_xlim(0, edges[-1])


def draw_weibull(axes: Axes, fit: Summary, label: str, **line: Any) -> None:
    """In percent per m/s, like the histogram. Where k < 1 the curve's pole must not set the scale."""
    if fit["k"] is not None:
        speeds = np.linspace(0.25 if fit["k"] < 1 else 0, axes.get_xlim()[1], 300)
        axes.plot(speeds, 100 * fit["share"] * weibull.pdf(speeds, fit["k"], fit["c"]), label=label, **line)
