"""The reference year: its choice, and how it compares with the long term."""

import numpy as np
from matplotlib.figure import Figure

from wrfwind.report.site.drawing import (
    BARS,
    MONTHS,
    Summary,
    draw_histogram,
    draw_weibull,
    floats,
    legend_above,
    month_axis,
    one_panel,
    speed_label,
)
from wrfwind.report.style import ACCENT, INK, PALETTE, SEQUENTIAL


def choice(site: Summary) -> Figure:
    found = site["reference_year"]
    years = found["years"]
    figure, axes = one_panel("", "")
    rows = np.arange(len(years))
    mesh = axes.pcolormesh(
        MONTHS, rows, floats(found["statistics"]["weighted"]), cmap=f"{SEQUENTIAL}_r", vmin=0
    )
    chosen = [years.index(int(month[:4])) for month in found["months"]]
    axes.plot(MONTHS, chosen, "o", ms=4, color=INK, mec="white", mew=0.5)
    month_axis(axes)
    axes.set_yticks(rows[:: 1 + len(years) // 14], years[:: 1 + len(years) // 14])
    axes.grid(False)
    figure.colorbar(mesh, location="bottom", aspect=35, label="Weighted Finkelstein–Schafer statistic")
    return figure


def monthly_means(site: Summary) -> Figure:
    found = site["reference_year"]
    figure, axes = one_panel("", speed_label(found["height"], mean=True))
    axes.bar(MONTHS, found["long_term"]["by_month"]["speed"], color=BARS, label="Long term")
    axes.plot(MONTHS, found["reference"]["by_month"]["speed"], "o", color=PALETTE[4], label="Reference year")
    month_axis(axes)
    return legend_above(figure)


def distributions(site: Summary) -> Figure:
    found = site["reference_year"]
    figure, axes = one_panel(speed_label(found["height"]), "Share of time (% per m/s)")
    draw_histogram(axes, found["long_term"]["histogram"], "Long term")
    draw_weibull(axes, found["long_term"]["weibull"], "Weibull", color=ACCENT)
    own = found["reference"]["histogram"]
    axes.stairs(100 * floats(own["shares"]), own["edges"], color=PALETTE[4], lw=1, label="Reference year")
    return legend_above(figure)


def directions(site: Summary) -> Figure | None:
    found = site["reference_year"]
    if not found["reference"]["sector_shares"]:
        return None
    figure, axes = one_panel("Wind from (degrees)", "Share of time (%)")
    degrees = site["rose"]["directions"]
    long_term, reference = (100 * floats(found[side]["sector_shares"]) for side in ("long_term", "reference"))
    axes.bar(degrees, long_term, width=0.8 * degrees[1], color=BARS, label="Long term")
    axes.plot(degrees, reference, "o", color=PALETTE[4], label="Reference year", clip_on=False)
    axes.set_xticks([0, 90, 180, 270], ["0 N", "90 E", "180 S", "270 W"])
    return legend_above(figure)
