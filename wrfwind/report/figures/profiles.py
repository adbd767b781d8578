"""Models against a mast or a profiler: by height, and by time and height."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wrfwind.report.figures.looks import Looks, add_legend
from wrfwind.report.figures.panels import new_panels, time_axis
from wrfwind.report.style import DIVERGING, FULL_WIDTH, MUTED, SEQUENTIAL, styled
from wrfwind.validation.result import OBSERVED

BY_HEIGHT = {"model_mean": "Mean wind speed (m/s)", "bias": "Bias (m/s)", "rmse": "RMSE (m/s)"}


@styled
def height_profiles(profile: pd.DataFrame, looks: Looks, columns: Sequence[str]) -> Figure:
    """A panel for each column of BY_HEIGHT, from one station's rows of the table `profile`."""
    figure, grid = new_panels([""] * len(columns), aspect=0.8 if len(columns) == 1 else 1.1, sharey=True)
    for axes, column in zip(grid, columns, strict=True):
        if column == "model_mean":
            measured = profile.drop_duplicates("height")
            axes.plot(measured["observed_mean"], measured["height"], label=OBSERVED, **looks[OBSERVED].line)
        else:
            axes.axvline(0, color=MUTED, linewidth=0.7)
        for model, rows in profile.groupby("model"):
            marks: dict[str, Any] = looks[model].point | {"ms": 3.5} | looks[model].line
            axes.plot(rows[column], rows["height"], label=model, **marks)
        axes.set_xlabel(BY_HEIGHT[column])
    grid[0].set(ylabel="Height above ground (m)", ylim=(0, None))
    add_legend(figure, looks, [*[OBSERVED] * ("model_mean" in columns), *profile["model"]])
    return figure


@styled
def time_series(speeds: Mapping[str, pd.DataFrame], height: float, looks: Looks) -> Figure:
    """From each model's speeds on (time, height)."""
    figure, (axes,) = new_panels([""], aspect=0.27, width=FULL_WIDTH)
    shown = {model: table[height] for model, table in speeds.items() if table[height].notna().any()}
    for model, speed in shown.items():
        alone = speed.notna() & speed.shift(1).isna() & speed.shift(-1).isna()
        line: dict[str, Any] = looks[model].line | {"linewidth": 1.3 if model == OBSERVED else 1}
        axes.plot(speed.index, speed, label=model, marker=".", ms=2, markevery=alone.tolist(), **line)
    axes.set(ylabel="Wind speed (m/s)", ylim=(0, None), xmargin=0)
    time_axis(axes)
    add_legend(figure, looks, shown)
    return figure


@styled
def time_height_panels(
    speeds: Mapping[str, pd.DataFrame], step: pd.Timedelta, looks: Looks, model: str
) -> Figure:
    """The observed speed, one model's, and their difference. The scales are those of all the models."""
    observed = speeds[OBSERVED]
    fastest = np.nanmax([table.to_numpy() for table in speeds.values()])
    errors = [(table - observed).abs().to_numpy() for name, table in speeds.items() if name != OBSERVED]
    worst = max(float(np.nanpercentile(errors, 99)), 0.1)
    titles = [
        looks[OBSERVED].label,
        model,
        f"{model} minus {looks[OBSERVED].label.replace('Observed', 'observed')}",
    ]
    figure, grid = new_panels(titles, 0.16, 1, FULL_WIDTH, 0.3, sharex=True, sharey=True)
    times = observed.index.append(observed.index[-1:] + step) - step / 2
    heights = observed.columns.to_numpy(float)
    middles = (heights[1:] + heights[:-1]) / 2
    edges = np.r_[max(2 * heights[0] - middles[0], 0), middles, 2 * heights[-1] - middles[-1]]
    scales = [(SEQUENTIAL, 0, fastest)] * 2 + [(DIVERGING, -worst, worst)]
    meshes = []
    for axes, table, (colours, low, high) in zip(
        grid, (observed, speeds[model], speeds[model] - observed), scales, strict=True
    ):
        meshes.append(
            axes.pcolormesh(times, edges, table.T, cmap=colours, vmin=low, vmax=high, rasterized=True)
        )
        axes.set(ylabel="Height (m)", facecolor="#c9ced3")
        axes.grid(False)
    time_axis(grid[-1])
    figure.colorbar(meshes[0], ax=grid[:2], label="Wind speed (m/s)", aspect=26, fraction=0.02, pad=0.015)
    figure.colorbar(
        meshes[2], ax=grid[2], label="Error (m/s)", aspect=11, fraction=0.02, pad=0.015, extend="both"
    )
    return figure
