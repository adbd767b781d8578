"""Every figure of a site, by name."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.report.site import climate_figures as climate
from wrfwind.report.site import energy_figures as energy
from wrfwind.report.site import reference_figures as reference
from wrfwind.report.site import rose_figures as roses
from wrfwind.report.site.drawing import Summary
from wrfwind.report.style import mark_synthetic, save, styled
from wrfwind.site.assessment import SITE_FORMAT


class Kind(NamedTuple):
    draw: Callable[[Summary], Figure | None]
    needs: str  # the key of the document without which there is nothing to draw
    section: str
    title: str
    caption: str = ""


KINDS = {
    "weibull": Kind(
        climate.weibull_fit, "weibull", "wind", "Distribution of speeds", "With both Weibull fits."
    ),
    "rose": Kind(
        roses.rose, "rose", "wind", "Wind rose", "Share of the time that the wind comes from each sector."
    ),
    "weibull-by-interval": Kind(
        climate.weibull_by_interval,
        "weibull",
        "wind",
        "Weibull by averaging interval",
        "Longer means narrow the distribution.",
    ),
    "seasonal-cycle": Kind(climate.seasonal_cycle, "seasonal_cycle", "wind", "Seasonal cycle"),
    "diurnal-cycle": Kind(
        climate.diurnal_cycle,
        "diurnal_cycle",
        "wind",
        "Diurnal cycle",
        "With the windiest month, if there are several.",
    ),
    "hodograph": Kind(
        climate.hodograph, "hodograph", "wind", "Hodograph", "The mean wind vector through the day."
    ),
    "seasonal-cycle-by-year": Kind(
        climate.seasonal_cycle_by_year, "seasonal_cycle", "wind", "Seasonal cycle by year"
    ),
    "diurnal-cycle-by-year": Kind(
        climate.diurnal_cycle_by_year,
        "diurnal_cycle",
        "wind",
        "Diurnal cycle by year",
        "A partial year shows only its own seasons.",
    ),
    "hodograph-windiest-month": Kind(
        climate.windiest_hodograph, "hodograph", "wind", "Hodograph of the windiest month"
    ),
    "turbulence": Kind(climate.turbulence, "turbulence", "wind", "Turbulence intensity by speed"),
    "autocorrelation": Kind(
        climate.autocorrelation,
        "persistence",
        "wind",
        "Autocorrelation",
        "The triangle's area is the persistence.",
    ),
    "monthly-roses": Kind(roses.monthly_roses, "rose", "wind", "Wind roses by month"),
    "profile": Kind(
        energy.profile, "profile", "hub", "From the record's height to the hub", "The solid law is in use."
    ),
    "monthly-wpd": Kind(energy.monthly_power_density, "hub", "hub", "Power density by month"),
    "duration": Kind(energy.duration_curves, "duration", "hub", "Duration curves"),
    "power-curve": Kind(
        energy.power_curves,
        "turbines",
        "energy",
        "Power curves",
        "As published, before the correction for air density.",
    ),
    "power-coefficient": Kind(
        energy.power_coefficients,
        "turbines",
        "energy",
        "Power coefficient",
        "The share of the wind's power that the rotor takes.",
    ),
    "hub-distribution": Kind(
        energy.hub_distribution, "hub", "energy", "Time and energy by speed", "For the first turbine."
    ),
    "averaging": Kind(
        energy.averaging,
        "turbines",
        "energy",
        "Energy from longer means",
        "For the first turbine, against the record's own interval.",
    ),
    "energy-by-year": Kind(energy.energy_by_year, "turbines", "energy", "Capacity factor by year"),
    "long-term": Kind(energy.long_term, "long_term", "era5", "The record in the long term"),
    "roses-era5": Kind(roses.roses_with_era5, "era5", "era5", "Wind roses of the record and of ERA5"),
    "reference-choice": Kind(
        reference.choice,
        "reference_year",
        "reference",
        "Choice of months",
        "A dot marks the most typical year.",
    ),
    "reference-months": Kind(reference.monthly_means, "reference_year", "reference", "Monthly means"),
    "reference-distribution": Kind(
        reference.distributions, "reference_year", "reference", "Distribution of speeds"
    ),
    "reference-directions": Kind(reference.directions, "reference_year", "reference", "Directions"),
    "coverage": Kind(
        climate.coverage, "seasonal_cycle", "data", "Coverage", "After quality control. White is no data."
    ),
}


@styled
def site_figures(assessment: Summary) -> dict[str, Figure]:
    """Matplotlib figures, by name, of all that an assessment holds.

    `assessment` is the result of `assess_site`, or the JSON of `wrfwind site --json` loaded again.
    """
    if (version := assessment.get("format")) != SITE_FORMAT:
        problem = f"This wrfwind draws site assessments of format {SITE_FORMAT}, not {version}."
        raise InputError(problem, "Assess the site again, or upgrade wrfwind.")
    drawn = {name: kind.draw(assessment) for name, kind in KINDS.items() if assessment[kind.needs]}
    return {name: mark_synthetic(figure, assessment["synthetic"]) for name, figure in drawn.items() if figure}


def write_figures(assessment: Summary, folder: PathLike, formats: Iterable[str]) -> Path:
    for name, figure in site_figures(assessment).items():
        for suffix in formats:
            save(figure, Path(folder, f"site-{name}.{suffix}"))
    return Path(folder)
