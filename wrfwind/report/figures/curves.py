"""Models against a station, as curves: diurnal cycles, hodographs, distributions and durations.

Each function takes a table for each panel, by its title. The tables have a `model` column.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wrfwind.report.figures.labels import label_points
from wrfwind.report.figures.looks import Looks, add_legend
from wrfwind.report.figures.panels import label_outer, new_panels
from wrfwind.report.style import FULL_WIDTH, styled
from wrfwind.report.wording import clock_name
from wrfwind.wind import weibull

Panels = Mapping[str, pd.DataFrame]


@styled
def diurnal_cycles(panels: Panels, looks: Looks, utc_offset: float) -> Figure:
    """From hour and speed."""
    whole_days = {title: _every_hour(table) for title, table in panels.items()}
    figure, grid = _curves(whole_days, looks, "hour", "speed")
    grid[0].set(xlim=(0, 23), xticks=range(0, 24, 3))
    label_outer(grid, f"Hour of the day ({clock_name(utc_offset)})", "Mean wind speed (m/s)")
    return figure


@styled
def weibull_curves(panels: Panels, looks: Looks) -> Figure:
    """From k and c."""
    fits = pd.concat(panels.values()).dropna(subset=["k", "c"])
    reach = (fits["c"] * 7 ** (1 / fits["k"])).max() if len(fits) else 10  # all but 0.1% of the time
    speeds = np.linspace(0, reach, 161)[1:]
    densities = {
        title: table[["model", "k", "c"]]
        .merge(pd.DataFrame({"speed": speeds}), how="cross")
        .assign(density=lambda rows: 100 * weibull.pdf(rows["speed"], rows["k"], rows["c"]))
        for title, table in panels.items()
    }
    figure, grid = _curves(densities, looks, "speed", "density")
    grid[0].set(xlim=(0, reach), ylim=(0, None))
    label_outer(grid, "Wind speed (m/s)", "Share of time (% per m/s)")
    return figure


@styled
def duration_curves(panels: Panels, looks: Looks) -> Figure:
    """From percent and wpd."""
    figure, grid = _curves(panels, looks, "percent", "wpd")
    grid[0].set(xlim=(0, 100), ylim=(0, None))
    label_outer(grid, "Share of time exceeded (%)", "Power density (W/m²)")
    return figure


@styled
def hodographs(cycles: pd.DataFrame, looks: Looks) -> Figure:
    """The path of the mean wind vector through the day, a panel for each model, from hour, u and v."""
    known = cycles.dropna(subset=["u", "v"])
    models = [model for model in looks if model in set(known["model"])]
    columns = 3 if len(models) in (3, 5, 6, 9) else min(len(models), 4)
    titles = [looks[model].label for model in models]
    width = min(FULL_WIDTH, 3.0 * columns)
    figure, grid = new_panels(titles, 0.92, columns, width, extra=0.35, sharex=True, sharey=True)
    low, high = known[["u", "v"]].min().to_numpy(), known[["u", "v"]].max().to_numpy()
    side = 1.3 * max(*(high - low), 0.5)
    corner = (low + high - side) / 2
    for axes, model in zip(grid, models, strict=True):
        day = known[known["model"] == model].sort_values("hour")
        loop = pd.concat([day, day.iloc[: int(len(day) == 24)]])
        axes.plot(loop["u"], loop["v"], marker="o", ms=1.8, color=looks[model].colour, linewidth=1.1)
        marked = day[day["hour"] % 6 == 0]
        axes.plot(marked["u"], marked["v"], "o", ms=4, color=looks[model].colour, mec="white", mew=0.5)
        axes.set(xlim=(corner[0], corner[0] + side), ylim=(corner[1], corner[1] + side), aspect="equal")
        axes.locator_params(nbins=5)
        shares, inches = (marked[["u", "v"]].to_numpy() - corner) / side, 0.8 * width / columns
        label_points(axes, shares, [f"{hour} h" for hour in marked["hour"]], (inches, inches), 6.5, 2.5)
    label_outer(grid, "Eastward wind (m/s)", "Northward wind (m/s)")
    return figure


def _curves(panels: Panels, looks: Looks, across: str, up: str) -> tuple[Figure, list[Axes]]:
    figure, grid = new_panels(list(panels), extra=0.1, sharex=True, sharey=True)
    for axes, table in zip(grid, panels.values(), strict=True):
        for model, rows in table.groupby("model"):
            known = rows[up].notna()
            alone = known & ~known.shift(1, fill_value=False) & ~known.shift(-1, fill_value=False)
            dots = {"marker": ".", "markevery": alone.tolist()} if alone.any() else {}
            axes.plot(rows[across], rows[up], label=model, **looks[model].line, **dots)
    add_legend(figure, looks, pd.concat(panels.values())["model"])
    return figure, grid


def _every_hour(table: pd.DataFrame) -> pd.DataFrame:
    """Hours without data break the line, and are not bridged."""
    hours = pd.MultiIndex.from_product([table["model"].unique(), range(24)], names=["model", "hour"])
    return table.set_index(["model", "hour"]).reindex(hours).reset_index()
