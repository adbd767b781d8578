"""Every figure of a site, by name."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError
from wrfwind.report.site import climate_figures as climate
from wrfwind.report.site import energy_figures as energy
from wrfwind.report.site import reference_figures as reference
from wrfwind.report.site import rose_figures as roses
from wrfwind.report.site.drawing import Summary
from wrfwind.report.site.sections import SECTIONS
from wrfwind.report.style import mark_synthetic, save, styled
from wrfwind.site.assessment import SITE_FORMAT

_FIRST = "This is for the first turbine."


class Kind(NamedTuple):
    draw: Callable[[Summary], Figure | None]
    needs: str  # the key of the document without which there is nothing to draw
    title: str
    caption: str = ""


# Each section's figures, in the page's order.
_WIND = {
    "weibull": Kind(climate.weibull_fit, "weibull", "Distribution of speeds", "Both Weibull fits are drawn."),
    "rose": Kind(roses.rose, "rose", "Wind rose", "The share of the time that wind comes from each sector."),
    "weibull-by-interval": Kind(
        climate.weibull_by_interval, "weibull", "Weibull by averaging time", "Longer means have less spread."
    ),
    "seasonal-cycle": Kind(climate.seasonal_cycle, "seasonal_cycle", "Seasonal cycle"),
    "diurnal-cycle": Kind(climate.diurnal_cycle, "diurnal_cycle", "Diurnal cycle"),
    "hodograph": Kind(climate.hodograph, "hodograph", "Hodograph", "The mean wind vector through the day."),
    "seasonal-cycle-by-year": Kind(climate.seasonal_cycle_by_year, "seasonal_cycle", "Seasons by year"),
    "diurnal-cycle-by-year": Kind(
        climate.diurnal_cycle_by_year, "diurnal_cycle", "Diurnal cycle by year", "A year may lack seasons."
    ),
    "hodograph-windiest-month": Kind(climate.windiest_hodograph, "hodograph", "Windiest month's hodograph"),
    "turbulence": Kind(climate.turbulence, "turbulence", "Turbulence intensity by speed"),
    "autocorrelation": Kind(
        climate.autocorrelation, "persistence", "Autocorrelation", "The triangle's area is the persistence."
    ),
    "monthly-roses": Kind(roses.monthly_roses, "rose", "Wind roses by month"),
}
_HUB = {
    "profile": Kind(energy.profile, "profile", "Wind profile", "The solid line is the law that is used."),
    "monthly-wpd": Kind(energy.monthly_power_density, "duration", "Power density by month"),
    "duration": Kind(energy.duration_curves, "duration", "Duration curves"),
}
_ENERGY = {
    "power-curve": Kind(energy.power_curves, "turbines", "Power curves", "Not corrected for air density."),
    "power-coefficient": Kind(
        energy.power_coefficients, "turbines", "Power coefficient", "The share of the wind's power taken."
    ),
    "hub-distribution": Kind(energy.hub_distribution, "duration", "Time and energy by speed", _FIRST),
    "averaging": Kind(energy.averaging, "duration", "Change in energy with longer means", _FIRST),
    "energy-by-year": Kind(energy.energy_by_year, "turbines", "Capacity factor by year"),
}
_ERA5 = {
    "long-term": Kind(energy.long_term, "long_term", "The record in the long term"),
    "roses-era5": Kind(roses.roses_with_era5, "era5", "Wind roses of the record and of ERA5"),
}
_REFERENCE = {
    "reference-choice": Kind(reference.choice, "reference_year", "Choice of months", "Dots mark the choice."),
    "reference-months": Kind(reference.monthly_means, "reference_year", "Monthly means"),
    "reference-distribution": Kind(reference.distributions, "reference_year", "Distribution of speeds"),
    "reference-directions": Kind(reference.directions, "reference_year", "Directions"),
}
_DATA = {"coverage": Kind(climate.coverage, "seasonal_cycle", "Coverage", "White months have no sound data.")}
BY_SECTION = dict(zip(SECTIONS, (_WIND, _HUB, _ENERGY, _ERA5, _REFERENCE, _DATA), strict=True))
KINDS = {name: kind for kinds in BY_SECTION.values() for name, kind in kinds.items()}


class SiteFigures(Displayed, dict[str, Figure]):
    def brief(self) -> Brief:
        rows = [(name, KINDS[name].title) for name in self if name in KINDS]
        return Brief(f"{len(self)} Matplotlib figures, by name.", ("Name", "Shows"), rows)


@styled
def site_figures(assessment: Summary) -> SiteFigures:
    """Draw every figure that a site's assessment supports.

    Parameters
    ----------
    assessment : dict
        The result of `assess_site`, or the output of `wrfwind site --json` loaded with `json.load`.

    Returns
    -------
    dict
        Matplotlib figures by name, such as "rose" and "weibull". No file is written.

    Examples
    --------
    >>> site = wrfwind.assess_site("demo/case.yaml", station="Ballenas")
    >>> wrfwind.site_figures(site)["rose"].savefig("rose.png")
    """
    if (version := assessment.get("format")) != SITE_FORMAT:
        problem = f"This wrfwind draws site assessments of format {SITE_FORMAT}, not {version}."
        raise InputError(problem, "Assess the site again, or upgrade wrfwind.")
    drawn = ((name, kind.draw(assessment)) for name, kind in KINDS.items() if assessment[kind.needs])
    return SiteFigures({name: mark_synthetic(each, assessment["synthetic"]) for name, each in drawn if each})


def figure_file(folder: Path, name: str, suffix: str) -> Path:
    return folder / f"site-{name}.{suffix}"


def write_figures(assessment: Summary, folder: Path, formats: Iterable[str]) -> Path:
    for name, figure in site_figures(assessment).items():
        for suffix in formats:
            save(figure, figure_file(folder, name, suffix))
    return folder
