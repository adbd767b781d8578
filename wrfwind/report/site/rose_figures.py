"""Wind roses. The panels of one figure share their scale."""

import calendar
import math
from itertools import pairwise

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from wrfwind.report.figures.labels import HALO
from wrfwind.report.site.drawing import Summary, floats
from wrfwind.report.style import COLUMN, FULL_WIDTH, MUTED, SEQUENTIAL, new_figure


def rose(site: Summary) -> Figure | None:
    return _roses(site, site["rose"], {"": site["rose"]}, 1)


def monthly_roses(site: Summary) -> Figure | None:
    months = {calendar.month_name[month["month"]]: month for month in site["rose"]["by_month"]}
    return _roses(site, site["rose"], months, min(len(months), 4)) if len(months) > 1 else None


def roses_with_era5(site: Summary) -> Figure | None:
    """Up to four months spread over the year: the record above, and ERA5 on the same times below."""
    if not (both := site["era5"]["roses"]):
        return None
    count = len(both["record"]["by_month"])
    chosen = np.unique(np.arange(4) * count // 4)
    panels = {
        f"{name}, {calendar.month_abbr[month['month']]}": month
        for key, name in (("record", "Record"), ("era5", "ERA5"))
        for month in (both[key]["by_month"][index] for index in chosen)
    }
    return _roses(site, both["record"], panels, max(chosen.size, 2))


def _roses(site: Summary, bins: Summary, panels: dict[str, Summary], columns: int) -> Figure | None:
    reach = max(100 * floats(panel["shares"]).sum(axis=0).max() for panel in panels.values())
    if not reach:
        return None
    rows, single = math.ceil(len(panels) / columns), len(panels) == 1
    width = COLUMN if single else max(FULL_WIDTH * columns / 4, 5.0)
    figure = new_figure(width, 2.7 if single else 2.05 * rows + 0.5)
    starts = [f"{start:g}" for start in bins["speeds_from"]]
    names = [f"{low}–{high}" for low, high in pairwise(starts)] + [f"≥ {starts[-1]}"]
    for index, (title, panel) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1, projection="polar")
        assert isinstance(axes, PolarAxes)
        draw_rose(axes, np.radians(bins["directions"]), 100 * floats(panel["shares"]), reach, names)
        axes.set_title(title, loc="center", pad=7)
    calm = f"\nCalm: {100 * bins['calm_share']:.1f}%" if single else ""
    height = site["statistics"]["height"]
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        title=f"m/s at {height:g} m{calm}" if single else f"Wind speed at {height:g} m (m/s)",
        loc="outside right center" if single else "outside upper center",
        ncols=1 if single else len(names),
        handlelength=1.2,
        columnspacing=1.2,
        alignment="left" if single else "center",
    )
    return figure


def draw_rose(
    axes: PolarAxes, angles: np.ndarray, shares: np.ndarray, reach: float, names: list[str]
) -> None:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    colours = mpl.colormaps[SEQUENTIAL](np.linspace(0, 1, len(names)))
    half = 0.9 * np.pi / angles.size
    # One outline for each speed bin draws far faster than a bar for each of its sectors.
    around = (angles[:, None] + half * np.array([-1, -1, -0.5, 0, 0.5, 1, 1])).ravel()
    for index, (tops, colour, name) in enumerate(zip(shares.cumsum(axis=0), colours, names, strict=True)):
        radii = (tops[:, None] * np.array([0, 1, 1, 1, 1, 1, 0])).ravel()
        axes.fill(around, radii, color=colour, lw=0, label=name, zorder=3 - index / 10)
    rings = [ring for ring in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, reach) if 0 < ring <= reach]
    axes.set_rgrids(rings, [""] * len(rings))
    axes.set_thetagrids(range(0, 360, 45), ["N", "", "E", "", "S", "", "W", ""])
    axes.set_ylim(0, 1.05 * reach)
    axes.tick_params(axis="x", pad=-3)
    axes.spines["polar"].set_visible(False)
    totals = shares.sum(axis=0)
    emptiest = angles[
        np.argmin(totals + np.roll(totals, 1) + np.roll(totals, -1) + reach * np.abs(np.sin(angles)) / 2)
    ]
    for ring in rings:
        axes.text(
            emptiest,
            ring,
            f"{ring:g}%",
            ha="center",
            va="center",
            size=6,
            color=MUTED,
            path_effects=HALO,
            zorder=5,
        )
