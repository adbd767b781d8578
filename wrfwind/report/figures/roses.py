"""One wind rose on polar axes."""

import matplotlib as mpl
import numpy as np
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from wrfwind.report.figures.labels import HALO
from wrfwind.report.style import MUTED, SEQUENTIAL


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
