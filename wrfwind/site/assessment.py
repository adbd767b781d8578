"""One site's assessment: every result that its record supports, and the reason for each that it does not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from wrfwind.base.errors import warn
from wrfwind.observations.quality.control import quality_control
from wrfwind.observations.record import Record
from wrfwind.site import climate, resource, variability
from wrfwind.site.cleaning import quiet_quality, site_series
from wrfwind.site.density import site_density
from wrfwind.site.distribution import weibull_fits
from wrfwind.site.exceedance import RiskBasis, data_kind
from wrfwind.site.hub import Hub, ShearLaw, choose_profile, hub_wind, profile_table
from wrfwind.site.long_term import LongTerm, long_term_summary, predict_long_term
from wrfwind.site.loss_table import Changes
from wrfwind.site.production import production
from wrfwind.site.reanalysis import Reanalysis, era5_skill
from wrfwind.site.reference_year import ReferenceYear, reference_summary, reference_year
from wrfwind.site.series import YEAR, SiteSeries, Unsupported
from wrfwind.site.settings import SiteSettings
from wrfwind.site.shear import shear
from wrfwind.site.sources import SiteSource
from wrfwind.wind.classes import CLASS_HEIGHT
from wrfwind.wind.power_curve import PowerCurve

SITE_FORMAT = 1
_MOST_OF_THE_TIMES = 0.95
_OF_THE_RECORD: dict[str, Callable[[SiteSeries], Any]] = {
    "statistics": climate.statistics,
    "weibull": weibull_fits,
    "seasonal_cycle": climate.seasonal_cycle,
    "diurnal_cycle": climate.diurnal_cycle,
    "rose": climate.rose,
    "hodograph": climate.hodograph,
    "turbulence": variability.turbulence,
    "persistence": variability.persistence,
    "shear": shear,
}
Summary = dict[str, Any]
Result = TypeVar("Result")


@dataclass
class Assessment:
    """`summary` is the JSON document. The rest is what exports need."""

    series: SiteSeries
    profile: ShearLaw
    hub: Hub
    reference_year: ReferenceYear | None = None
    summary: Summary = field(default_factory=dict)
    omitted: dict[str, str] = field(default_factory=dict)

    def attempt(self, name: str, compute: Callable[..., Result], *arguments: Any) -> Result | None:
        try:
            return compute(*arguments)
        except Unsupported as reason:
            self.omitted.setdefault(name, str(reason))
            return None


def assess(
    source: SiteSource, settings: SiteSettings, turbines: Sequence[PowerCurve], losses: Changes | None = None
) -> Assessment:
    record = source.record
    if settings.height in record.levels:
        record = record.at(settings.height)
    quality = quality_control(
        record if settings.elevation is None else replace(record, elevation=settings.elevation)
    )
    series = site_series(record, quality, settings, modelled=source.kind != "station")
    profile = choose_profile(series)
    done = Assessment(series, profile, hub_wind(series, profile, settings.hub_height[0]))
    parts = {name: done.attempt(name, compute, series) for name, compute in _OF_THE_RECORD.items()}
    parts |= _of_the_hub(done)
    parts |= _of_the_turbines(
        done, turbines, source.era5, RiskBasis(data_kind(source), profile, losses or {})
    )
    done.reference_year = done.attempt("reference_year", reference_year, series)
    parts["reference_year"] = done.reference_year and reference_summary(series, done.reference_year)
    _note_the_span(done, parts)
    for note in series.notes:
        warn(note)
    earlier = [*record.notes, *quality.notes, *(note for curve in turbines for note in curve.notes)]
    done.summary = {
        "format": SITE_FORMAT,
        "name": source.name,
        "source": source.kind,
        "lat": source.lat,
        "lon": source.lon,
        "synthetic": source.synthetic,
        "read": record.summary(),
        "quality": quality.summary(),
        "coverage": {"annual": done.hub.series.annual, "shortfalls": done.hub.series.shortfalls},
        **parts,
        "assumptions": list(dict.fromkeys([*series.notes, *earlier])),
        "omitted": done.omitted,
    }
    return done


def _of_the_hub(done: Assessment) -> dict[str, Any]:
    series, hub = done.series, done.hub
    at_fifty = hub
    if hub.series.annual:  # with notes of its own, which would otherwise come twice
        at_fifty = hub_wind(
            replace(series, notes=[]) if series.levels else series, done.profile, CLASS_HEIGHT
        )
    if len(series.data) < _MOST_OF_THE_TIMES * len(hub.speed):
        series.note(
            f"The statistics, roses and Weibull fits are at {series.height:g} m, which has only "
            f"{len(series.data):,} of the {len(hub.speed):,} records that the hub has. They may be biased. "
            "Choose another height for them with --height."
        )
    return {
        "profile": profile_table(series, done.profile),
        "hub": resource.hub_resource(hub),
        "duration": done.attempt("duration", resource.duration, hub),
        "nrel_class": done.attempt("nrel_class", resource.power_classes, at_fifty, hub),
    }


def _of_the_turbines(
    done: Assessment, turbines: Sequence[PowerCurve], reference: Record | None, risks: RiskBasis
) -> dict[str, Any]:
    series, settings = done.series, done.series.settings
    era5 = _reanalysis(series, reference) if reference else None
    if not era5:
        done.omitted |= dict.fromkeys(("era5", "long_term"), "It needs ERA5 at the site. Give --era5.")
    skill = era5 and done.attempt("era5", era5_skill, era5, done.hub)
    hubs = {height: hub_wind(series, done.profile, height) for height in settings.hub_height[1:]}
    hubs[done.hub.height] = done.hub
    long_terms: dict[float, LongTerm | None] = {
        height: done.attempt("long_term", predict_long_term, era5.beside(hub), hub) if era5 else None
        for height, hub in hubs.items()
    }
    results = []
    for index, curve in enumerate(turbines):
        hub = hubs[settings.hub_height[index % len(settings.hub_height)]]
        price = settings.price[index] if settings.price else None
        compared = era5.beside(hub) if era5 and skill else None
        results.append(production(hub, curve, price, compared, long_terms[hub.height], risks))
    long_term = long_terms[done.hub.height]
    return {
        "era5": skill,
        "long_term": era5 and long_term and long_term_summary(era5, done.hub, long_term),
        "turbines": results,
    }


def _reanalysis(series: SiteSeries, record: Record) -> Reanalysis:
    """ERA5 keeps its own heights, shear and density. Where it has no density, it takes the record's mean."""
    own = any("air_density" in level for level in (record.data, *record.levels.values()))
    density = None if own else series.mean(site_density(series, series.height)[0])
    settings = SiteSettings(hub_height=series.settings.hub_height, density=density)
    reference = site_series(record, quiet_quality(record), settings, modelled=True)
    profile = choose_profile(reference)
    if profile.origin == "assumed":
        series.note(f"ERA5 has no shear of its own here, and is scaled to other heights by the {profile}.")
    return Reanalysis(reference, profile, series)


def _note_the_span(done: Assessment, parts: dict[str, Any]) -> None:
    series, first = done.hub.series, parts["turbines"][0]
    if series.long_means:
        lacking = ("power_density", "capacity_factor", "annual_energy", "nrel_class", "cost")
        done.omitted |= dict.fromkeys(lacking, series.long_means)
        series.note(f"Only mean speeds are given. {series.long_means}")
        return
    if not series.annual:
        why = " ".join(series.shortfalls)
        done.omitted |= {"annual_energy": why, "seasons": "Windy and calm seasons need a whole year."}
        series.note(f"The record does not represent a year, so its means hold only for its own period. {why}")
    elif series.typical_year:
        series.note(
            "The record is a typical year, made of months from different years. It shows no extremes."
        )
    elif (years := series.length / YEAR) < 4.5 and not parts["long_term"]:
        series.note(
            f"The annual figures come from only {years:.1f} years of data, and years differ. Give "
            "--era5 with a long ERA5 series to correct them to the long term."
        )
    if not first["cost"]:
        done.omitted["cost"] = "Costs need an annual energy, from a record with every season."
        done.omitted["exceedance"] = "They need an annual energy, from a record with every season."
    elif series.settings.tariff is None:
        done.omitted["payback"] = "It needs the price at which a kWh sells. Give --tariff."
