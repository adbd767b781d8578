"""Wind roses. The panels of one figure share their scale."""

import calendar
import math
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from wrfwind.report.figures.roses import draw_rose
from wrfwind.report.site.drawing import Summary, floats
from wrfwind.report.style import COLUMN, FULL_WIDTH, new_figure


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
