"""The wind at hub height, and what turbines make of it."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wrfwind.report.figures.labels import shortened
from wrfwind.report.page import number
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
from wrfwind.report.site.wind_tables import SEASONS, law_names
from wrfwind.report.style import ACCENT, INK, MUTED, PALETTE

_LINES = ("-", "--", ":", "-.")


def profile(site: Summary) -> Figure:
    found = site["profile"]
    figure, axes = one_panel("Mean wind speed (m/s)", "Height above ground (m)")
    for law, label in law_names(found).items():
        used = law == found["law"]
        axes.plot(
            found[law], found["heights"], "-" if used else "--", color=ACCENT if used else MUTED, label=label
        )
    own = site["statistics"]
    axes.plot(own["annual_mean"] or own["mean"], own["height"], "o", color=INK, label="Record")
    axes.plot(
        site["hub"]["speed_mean"], site["hub"]["height"], "D", ms=7, mfc="none", color=PALETTE[4], label="Hub"
    )
    axes.set(ylim=(0, None))
    return legend_above(figure, 2)


def monthly_power_density(site: Summary) -> Figure:
    hub = site["hub"]
    figure, axes = one_panel("", f"Mean power density at {hub['height']:g} m (W/m²)")
    axes.bar(MONTHS, floats(hub["by_month"]["wpd_mean"]), color=BARS, label="Month")
    axes.axhline(hub["wpd_mean"], color=ACCENT, label="Year" if site["coverage"]["annual"] else "Record")
    month_axis(axes)
    return legend_above(figure)


def duration_curves(site: Summary) -> Figure:
    found = site["duration"]
    figure, axes = one_panel("Share of time exceeded (%)", f"Power density at {found['height']:g} m (W/m²)")
    for (key, label), colour in zip(SEASONS.items(), PALETTE, strict=False):
        if found[key]:
            axes.plot(found["percent"], found[key]["wpd"], color=colour, label=label)
    if site["era5"]:
        axes.plot(found["percent"], site["era5"]["duration_wpd"], "--", color=INK, lw=1.1, label="ERA5")
    axes.set(xlim=(0, 100), ylim=(0, None))
    return legend_above(figure, 2 if site["era5"] else 3)


def hub_distribution(site: Summary) -> Figure:
    hub = site["hub"]
    figure, axes = one_panel(speed_label(hub["height"]), "Share (% per m/s)")
    draw_histogram(axes, hub["histogram"], "Time")
    draw_weibull(axes, hub["weibull"], "Weibull", color=ACCENT)
    if (annual := site["turbines"][0]["annual"]) and annual["energy_mwh"]:
        shares = 100 * floats(annual["by_speed_mwh"]) / annual["energy_mwh"]
        axes.stairs(shares, hub["histogram"]["edges"], color=PALETTE[4], lw=1.2, label="Energy")
    return legend_above(figure)


def power_curves(site: Summary) -> Figure:
    return _of_turbines(site, "power_kw", "Power (kW)")


def power_coefficients(site: Summary) -> Figure | None:
    if not any(turbine["rotor_diameter"] for turbine in site["turbines"]):
        return None
    return _of_turbines(site, "power_coefficient", "Power coefficient")


def averaging(site: Summary) -> Figure | None:
    rows = [row for row in site["turbines"][0]["averaging"] if row["change_percent"] is not None]
    if len(rows) < 2:
        return None
    annual = site["coverage"]["annual"]
    figure, axes = one_panel(
        "Annual energy (GWh)" if annual else "Energy (% of the record's own)", "Mean over"
    )
    sizes = [row["energy_mwh"] / 1e3 if annual else 100 + row["change_percent"] for row in rows]
    colours = [ACCENT, *(PALETTE[1] if row["interval"].startswith("ERA5") else BARS for row in rows[1:])]
    bars = axes.barh([row["interval"] for row in rows], sizes, height=0.65, color=colours)
    changes = ["", *(number(row["change_percent"], 1, signed=True) + "%" for row in rows[1:])]
    axes.bar_label(bars, changes, padding=3, fontsize=7)
    axes.invert_yaxis()
    axes.margins(x=0.18)
    axes.grid(False, axis="y")
    return figure


def energy_by_year(site: Summary) -> Figure | None:
    if len((site["turbines"][0]["annual"] or {}).get("by_year", [])) < 2:
        return None
    figure, axes = one_panel("", "Gross capacity factor (%)")
    for index, turbine in enumerate(site["turbines"]):
        years = (turbine["annual"] or {}).get("by_year", [])
        factors = [100 * year["capacity_factor"] for year in years]
        line = _LINES[index // len(PALETTE) % len(_LINES)]
        axes.plot([year["year"] for year in years], factors, "o", ls=line, ms=3, label=_name(turbine))
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    return _turbine_legend(figure)


def long_term(site: Summary) -> Figure:
    found = site["long_term"]
    figure, axes = one_panel("", speed_label(found["height"], mean=True))
    years, speeds = ([year[key] for year in found["by_year"]] for key in ("year", "speed_mean"))
    axes.plot(years, speeds, "o-", ms=3, lw=1, color=MUTED, label="Predicted year")
    axes.axhline(found["speed_mean"], color=ACCENT, label="Long term")
    axes.axhline(found["measured_speed_mean"], color=PALETTE[4], ls="--", label="Record")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    return legend_above(figure)


def _of_turbines(site: Summary, key: str, label: str) -> Figure:
    figure, axes = one_panel("Wind speed at the hub (m/s)", label)
    for index, turbine in enumerate(site["turbines"]):
        speeds, values = floats(turbine["curve"]["speed"]), floats(turbine["curve"][key])
        if not np.isnan(values).all():
            running = (speeds >= turbine["cut_in"]) & (speeds <= turbine["cut_out"])
            across, up = np.pad(speeds[running], 1, "edge"), np.pad(values[running], 1)
            line = _LINES[index // len(PALETTE) % len(_LINES)]
            axes.plot(across, up, ls=line, color=PALETTE[index % len(PALETTE)], label=_name(turbine))
    axes.set(xlim=(0, None), ylim=(0, None))
    return _turbine_legend(figure)


def _name(turbine: Summary) -> str:
    return shortened(turbine["name"].lstrip("_"), 25)  # matplotlib hides a label that starts with _


def _turbine_legend(figure: Figure) -> Figure:
    figure.set_figheight(figure.get_figheight() + 0.16 * ((len(figure.axes[0].lines) - 1) // 2))
    return legend_above(figure, 2, fontsize=7)
