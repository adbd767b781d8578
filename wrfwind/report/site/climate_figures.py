"""The wind at the record's own height. A function gives None where the record has nothing to show."""

import calendar

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wrfwind.report.figures.labels import label_points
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
from wrfwind.report.site.wind_tables import TURBULENCE
from wrfwind.report.style import ACCENT, INK, MUTED, PALETTE, SEQUENTIAL
from wrfwind.report.wording import clock_name

_MOST_IN_LEGEND = 6
_LEAST_SPEED = 2  # m/s; below it turbulence intensity grows without bound


def coverage(site: Summary) -> Figure:
    years = site["seasonal_cycle"]["by_year"]
    first, last = years[0]["year"], years[-1]["year"]
    shares = np.zeros((last - first + 1, 12))
    for year in years:
        shares[year["year"] - first] = year["coverage"]
    figure, axes = one_panel("", "", min(2.7, 1.1 + 0.2 * len(shares)))
    edges = np.arange(13) + 0.5, np.arange(first, last + 2) - 0.5
    mesh = axes.pcolormesh(*edges, np.ma.masked_equal(100 * shares, 0), vmin=0, vmax=100, ec="white", lw=0.3)
    month_axis(axes)
    axes.set_yticks(range(first, last + 1, 1 + len(shares) // 13))
    axes.grid(False)
    figure.colorbar(mesh, location="bottom", aspect=35, label="Share of the month with data (%)")
    return figure


def seasonal_cycle(site: Summary) -> Figure:
    figure, axes = one_panel("", speed_label(site["statistics"]["height"]))
    _draw_cycle(axes, MONTHS, site["seasonal_cycle"])
    month_axis(axes)
    return legend_above(figure)


def seasonal_cycle_by_year(site: Summary) -> Figure | None:
    figure, axes = one_panel("", speed_label(site["statistics"]["height"], mean=True))
    month_axis(axes)
    return _by_year(figure, axes, MONTHS, site["seasonal_cycle"]["by_year"])


def diurnal_cycle(site: Summary) -> Figure:
    figure, axes = _hour_panel(site, mean=False)
    _draw_cycle(axes, np.arange(24), site["diurnal_cycle"])
    if month := _windiest(site, "diurnal_cycle"):
        _draw_line(
            axes, np.arange(24), month["mean"], color=PALETTE[1], label=calendar.month_name[month["month"]]
        )
    axes.autoscale(axis="y")
    axes.set_ylim(0, None)
    return legend_above(figure)


def diurnal_cycle_by_year(site: Summary) -> Figure | None:
    return _by_year(*_hour_panel(site, mean=True), np.arange(24), site["diurnal_cycle"]["by_year"])


def hodograph(site: Summary) -> Figure | None:
    return _hodograph(site["hodograph"], "Whole record")


def windiest_hodograph(site: Summary) -> Figure | None:
    month = _windiest(site, "hodograph")
    return _hodograph(month, calendar.month_name[month["month"]]) if month else None


def weibull_fit(site: Summary) -> Figure:
    fits = site["weibull"]
    figure, axes = one_panel(speed_label(fits["height"]), "Share of time (% per m/s)")
    draw_histogram(axes, fits["histogram"], "Record")
    draw_weibull(axes, fits["by_method"]["mle"], "Maximum likelihood", color=ACCENT)
    draw_weibull(axes, fits["by_method"]["wasp"], "WAsP", color=PALETTE[4], ls="--")
    return legend_above(figure)


def weibull_by_interval(site: Summary) -> Figure | None:
    fits, era5 = site["weibull"], (site["era5"] or {}).get("weibull", [])
    if len(fits["by_interval"]) + len(era5) < 2:
        return None
    figure, axes = one_panel(speed_label(fits["height"]), "Share of time (% per m/s)")
    draw_histogram(axes, fits["histogram"], "Record")
    for fit, colour in zip(fits["by_interval"], PALETTE, strict=False):
        draw_weibull(axes, fit, fit["interval"], color=colour)
    for fit, colour in zip(era5, PALETTE[3:], strict=False):
        draw_weibull(axes, fit, f"ERA5 {fit['interval']}", color=colour, ls="--")
    return legend_above(figure)


def turbulence(site: Summary) -> Figure | None:
    figure, axes = one_panel(speed_label(site["statistics"]["height"]), "Turbulence intensity")
    for (key, name), colour in zip(TURBULENCE.items(), PALETTE, strict=False):
        table = pd.DataFrame(
            (site["turbulence"][key] or {}).get("by_speed"), columns=["speed", "mean", "p90"]
        )
        if len(bins := table[table["speed"] >= _LEAST_SPEED]):
            axes.plot(bins["speed"], bins["mean"], "o-", ms=2.5, color=colour, label=f"{name}, mean")
            axes.plot(bins["speed"], bins["p90"], "--", lw=1, color=colour, label=f"{name}, 90th percentile")
    axes.set(xlim=(0, None), ylim=(0, None))
    return legend_above(figure, 2) if axes.lines else None


def autocorrelation(site: Summary) -> Figure:
    found = site["persistence"]
    correlations, step = floats(found["autocorrelation"]), found["step_hours"]
    figure, axes = one_panel("Lag (h)", "Autocorrelation of speed")
    axes.axhline(0, color=MUTED, lw=0.6)
    axes.plot(step * np.arange(correlations.size), correlations, color=ACCENT, label="Record")
    end = found[f"first_{found['basis']}_hours"]
    axes.fill(
        [step, step, end], [0, found["r1"], 0], color=BARS, label=f"Persistence, {found['hours']:.1f} h"
    )
    axes.margins(x=0)
    return legend_above(figure)


def _draw_line(axes: Axes, across: np.ndarray, values: list, **line: object) -> None:
    """With dots, so that a value between two gaps shows."""
    axes.plot(across, floats(values), "o-", ms=2.2, **line)  # type: ignore[arg-type]


def _draw_cycle(axes: Axes, across: np.ndarray, cycle: Summary) -> None:
    low, high = floats(cycle["p25"]), floats(cycle["p75"])
    _draw_line(axes, across, cycle["mean"], color=ACCENT, label="Mean", zorder=3)
    if np.isnan(low).any():
        axes.bar(across, high - low, 0.6, low, color=BARS, label="Quartiles")
    else:
        axes.fill_between(across, low, high, color=BARS, alpha=0.6, lw=0, label="Quartiles")
    axes.use_sticky_edges = False
    axes.set_ylim(0, None)


def _hour_panel(site: Summary, mean: bool) -> tuple[Figure, Axes]:
    clock = clock_name(site["diurnal_cycle"]["utc_offset"])
    figure, axes = one_panel(f"Hour of the day ({clock})", speed_label(site["statistics"]["height"], mean))
    axes.set(xlim=(-0.5, 23.5), xticks=range(0, 24, 3))
    return figure, axes


def _by_year(figure: Figure, axes: Axes, across: np.ndarray, years: list[Summary]) -> Figure | None:
    """A few years get a legend, and more a colour bar."""
    if len(years) < 2:
        return None
    if len(years) <= _MOST_IN_LEGEND:
        for year in years:
            _draw_line(axes, across, year["mean"], label=str(year["year"]), lw=1.1)
        return legend_above(figure, min(len(years), 4))
    edges = np.arange(years[0]["year"], years[-1]["year"] + 2) - 0.5
    scale = mpl.cm.ScalarMappable(mpl.colors.BoundaryNorm(edges, 256), SEQUENTIAL)
    for year in years:
        axes.plot(across, floats(year["mean"]), color=scale.to_rgba(year["year"]), lw=1)
    figure.colorbar(scale, ax=axes, ticks=MaxNLocator(7, integer=True), aspect=28).minorticks_off()
    return figure


def _windiest(site: Summary, section: str) -> Summary | None:
    """That section's windiest month, if there are several to choose from."""
    months = site[section]["by_month"]
    return (
        max(months, key=lambda month: site["seasonal_cycle"]["mean"][month["month"] - 1])
        if months[1:]
        else None
    )


def _hodograph(cycle: Summary, label: str) -> Figure | None:
    points = np.column_stack([floats(cycle["u"]), floats(cycle["v"])])
    hours = np.flatnonzero(~np.isnan(points[:, 0]))
    if hours.size < 2:
        return None
    figure, axes = one_panel("Eastward wind (m/s)", "Northward wind (m/s)")
    low, high = points[hours].min(axis=0), points[hours].max(axis=0)
    size = max(*((high - low) / (1.5, 1)), 0.2) * 1.35 * np.array([1.5, 1])
    corner = (low + high - size) / 2
    axes.plot(*np.vstack([points, points[:1]]).T, "o-", ms=2, lw=1.1, color=ACCENT, label=label)
    marked = hours[hours % 3 == 0] if hours.size > 8 else hours
    axes.plot(*points[marked].T, "o", ms=4, color=INK, mec="white", mew=0.5)
    axes.set(xlim=(corner[0], corner[0] + size[0]), ylim=(corner[1], corner[1] + size[1]), aspect="equal")
    axes.locator_params(nbins=6)
    label_points(
        axes, (points[marked] - corner) / size, [f"{hour} h" for hour in marked], (2.8, 1.9), 6.5, 2.5
    )
    return legend_above(figure)
