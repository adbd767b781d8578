"""Vertical sections of power density, over the ground that they cross."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from wrfwind.report.figures.fields import add_colour_bar, colour_scale
from wrfwind.report.figures.panels import new_panels
from wrfwind.report.map_frame import degrees
from wrfwind.report.quantities import QUANTITIES
from wrfwind.report.style import FULL_WIDTH, MUTED, styled
from wrfwind.report.wording import clock_name
from wrfwind.wind.vectors import signed_degrees

_GROUND = "#c9bfa5"


@styled
def section_panels(sections: Sequence[xr.Dataset], utc_offset: float, what: str) -> Figure:
    """Each has wpd_mean on (height above ground, point), and lat, lon, distance and terrain on point."""
    titles = [
        f"{each.attrs['name']}, at {each.attrs['hour']} h ({clock_name(utc_offset)})" for each in sections
    ]
    columns = min(len(sections), 2)
    figure, grid = new_panels(
        titles, 0.62, columns, FULL_WIDTH if columns > 1 else 5.0, extra=0.6, sharey=True
    )
    quantity = QUANTITIES["wpd_mean"]
    scale = colour_scale(quantity, [each["wpd_mean"].values for each in sections])
    for axes, section in zip(grid, sections, strict=True):
        along = _draw_axis(axes, section)
        values = section["wpd_mean"].transpose("height", "point").dropna("height", how="all")
        ground = section["terrain"].values
        if values.sizes["height"] > 1:
            altitude = ground + values["height"].values[:, None]
            places = np.broadcast_to(along, altitude.shape)
            axes.contourf(places, altitude, values.values, scale.levels, cmap=scale.cmap, norm=scale.norm)
        else:
            axes.text(0.5, 0.5, "No data at this hour", transform=axes.transAxes, ha="center", color=MUTED)
        axes.fill_between(along, min(ground.min(), 0), ground, color=_GROUND, linewidth=0)
        axes.margins(0)
        axes.grid(False)
    for axes in grid[::columns]:
        axes.set_ylabel("Height above sea level (m)")
    add_colour_bar(figure, grid, scale, f"{quantity.label} {what}")
    return figure


def _draw_axis(axes: Axes, section: xr.Dataset) -> np.ndarray:
    """Longitude along a parallel, and distance along any other line."""
    if np.ptp(section["lat"].values) > 0.001:
        axes.set_xlabel("Distance (km)")
        return section["distance"].values / 1000
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: degrees(signed_degrees(lon), "EW")))
    return np.unwrap(section["lon"].values, period=360)
