"""Models against a station, as curves: diurnal cycles, hodographs, distributions and durations.

Each function takes a table for each panel, by its title. The tables have a `model` column.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from wrfwind.report.figures.labels import label_points
from wrfwind.report.figures.looks import Looks, add_legend
from wrfwind.report.figures.panels import label_outer, new_panels
from wrfwind.report.style import FULL_WIDTH, styled
from wrfwind.report.wording import clock_name
from wrfwind.validation.result import OBSERVED
from wrfwind.wind import weibull

Panels = Mapping[str, pd.DataFrame]
_CYCLES = {"speed": "Mean wind speed (m/s)", "shear": "Shear exponent", "veer": "Veer (° per 100 m)"}


@styled
def diurnal_cycles(panels: Panels, looks: Looks, utc_offset: float, column: str = "speed") -> Figure:
    """From hour, and speed, shear or veer."""
    whole_days = {title: _every_hour(table) for title, table in panels.items()}
    figure, grid = _curves(whole_days, looks, "hour", column)
    grid[0].set(xlim=(0, 23), xticks=range(0, 24, 3))
    label_outer(grid, f"Hour of the day ({clock_name(utc_offset)})", _CYCLES[column])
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
    # A needle of a distribution runs off the top, and does not flatten all the others.
    peaks = pd.concat(densities.values()).groupby("model")["density"].max()
    top = np.fmin(peaks.max(), 2 * peaks.get(OBSERVED, np.nan))
    grid[0].set(xlim=(0, reach), ylim=(0, 1.05 * top if top > 0 else 1))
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
    low, high = known[["u", "v"]].min().to_numpy(), known[["u", "v"]].max().to_numpy()
    sides = 1.35 * np.maximum(high - low, max(0.6 * max(high - low), 0.5))
    corner, aspect = (low + high - sides) / 2, sides[1] / sides[0]
    figure, grid = new_panels(titles, 0.9 * aspect, columns, width, extra=0.45, sharex=True, sharey=True)
    step = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, sides.max())[1]
    inches = (width - 0.6) / columns - 0.12
    for axes, model in zip(grid, models, strict=True):
        day = known[known["model"] == model].sort_values("hour")
        loop = pd.concat([day, day.iloc[: int(len(day) == 24)]])[["u", "v"]].to_numpy()
        axes.plot(*loop.T, marker="o", ms=1.8, color=looks[model].colour, linewidth=1.1)
        hours = day["hour"].to_numpy()
        marked = np.flatnonzero(hours % 6 == 0)
        axes.plot(*loop[marked].T, "o", ms=4.5, color=looks[model].colour, mec="white", mew=0.5)
        axes.set(
            xlim=(corner[0], corner[0] + sides[0]), ylim=(corner[1], corner[1] + sides[1]), aspect="equal"
        )
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.yaxis.set_major_locator(MultipleLocator(step))
        shares = (loop - corner) / sides
        path = np.linspace(shares[:-1], shares[1:], 8).reshape(-1, 2)
        names = [f"{hour} h" for hour in hours[marked]]
        label_points(axes, shares[marked], names, (inches, inches * aspect), 6.5, 2.5, avoid=path)
    label_outer(grid, "Eastward (m/s)", "Northward (m/s)")
    return figure


def _curves(panels: Panels, looks: Looks, across: str, up: str) -> tuple[Figure, list[Axes]]:
    figure, grid = new_panels(list(panels), extra=0.25, sharex=True, sharey=True)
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
