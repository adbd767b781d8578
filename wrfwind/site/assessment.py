"""One site's assessment: every result that its record supports, and the reason for each that it does not."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd

from wrfwind.base.errors import DataWarning, InputError, warn
from wrfwind.observations.quality.control import quality_control
from wrfwind.observations.record import Record
from wrfwind.observations.units import POSSIBLE
from wrfwind.site import climate, resource, variability
from wrfwind.site.coverage import sampling_faults
from wrfwind.site.density import site_density
from wrfwind.site.distribution import weibull_fits
from wrfwind.site.hub import Hub, ShearLaw, choose_profile, hub_wind, profile_table
from wrfwind.site.long_term import LongTerm, long_term_summary, predict_long_term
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
_USUAL_HEIGHT = 10.0
_MUCH_FLAGGED = 0.05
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


def assess(source: SiteSource, settings: SiteSettings, turbines: Sequence[PowerCurve]) -> Assessment:
    record = source.record
    if settings.height in record.levels:
        record = record.at(settings.height)
    quality = quality_control(record)
    series = _series(record, quality.record, settings, modelled=source.kind != "station")
    profile = choose_profile(series)
    done = Assessment(series, profile, hub_wind(series, profile, settings.hub_height[0]))
    parts = {name: done.attempt(name, compute, series) for name, compute in _OF_THE_RECORD.items()}
    parts |= _of_the_hub(done)
    parts |= _of_the_turbines(done, turbines, source.era5)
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
        "coverage": {"annual": series.annual, "shortfalls": series.shortfalls},
        **parts,
        "assumptions": list(dict.fromkeys([*series.notes, *earlier])),
        "omitted": done.omitted,
    }
    return done


def _series(record: Record, clean: Record, settings: SiteSettings, modelled: bool) -> SiteSeries:
    """The cleaned record on the middles of its intervals, with what it does not say about itself assumed."""
    faults = sampling_faults(record.data["speed"].dropna(), record.interval)
    if clean.data.empty:
        clean = _unchecked(record)
        faults.append("Quality control flags every speed, so the speeds are used without its checks.")
    if settings.height and record.height not in (None, settings.height) and (record.levels or modelled):
        heights = ", ".join(f"{height:g}" for height in sorted([*record.levels, record.height or 0]))
        raise InputError(
            f"The record has no wind at {settings.height:g} m.", f"Choose --height from {heights}."
        )
    series = SiteSeries(
        data=_centred(clean),
        height=settings.height or record.height or _USUAL_HEIGHT,
        interval=record.interval,
        settings=settings,
        levels={height: _centred(clean.at(height)) for height in clean.levels},
        faults=faults,
        instants=record.stamp == "instant",
        modelled=modelled,
        elevation=record.elevation if settings.elevation is None else settings.elevation,
        utc_offset=record.utc_offset or 0.0,
    )
    if not (settings.height or record.height):
        series.note(
            f"The anemometer's height is not stated, and is taken as {_USUAL_HEIGHT:g} m. Give --height."
        )
    elif series.height != (record.height or series.height):
        series.note(f"The record's height of {record.height:g} m is replaced by --height {series.height:g}.")
    if record.utc_offset is None:
        series.note("Hours of the day are in UTC. Give --utc-offset for local time.")
    raw, kept = record.data["speed"], clean.data["speed"]
    if len(kept) < (1 - _MUCH_FLAGGED) * raw.dropna().index.nunique():
        series.note(
            f"Quality control changed the mean speed from {raw.mean():.2f} to {kept.mean():.2f} m/s. "
            "If the speeds that it left out were real, such as long calms, every result is biased."
        )
    return series


def _unchecked(record: Record) -> Record:
    data = record.data[record.data["speed"].between(*POSSIBLE["speed"])]
    if data.empty:
        file = next((reading.file for reading in record.readings), None)
        raise InputError("No speed is from 0 to 75 m/s.", "Check --column and the unit (--speed-unit).", file)
    return replace(record, data=data.loc[~data.index.duplicated(), ["speed", "direction"]], levels={})


def _centred(record: Record) -> pd.DataFrame:
    return record.data.set_axis(record.centres)


def _quietly_cleaned(record: Record) -> Record:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return quality_control(record).record


def _of_the_hub(done: Assessment) -> dict[str, Any]:
    series, hub = done.series, done.hub
    at_fifty = hub_wind(series, done.profile, CLASS_HEIGHT) if series.annual else hub
    return {
        "profile": profile_table(series, done.profile),
        "hub": resource.hub_resource(series, hub),
        "duration": resource.duration(series, hub),
        "nrel_class": done.attempt("nrel_class", resource.power_classes, series, at_fifty, hub),
    }


def _of_the_turbines(
    done: Assessment, turbines: Sequence[PowerCurve], reference: Record | None
) -> dict[str, Any]:
    series, settings = done.series, done.series.settings
    era5 = _reanalysis(series, reference) if reference else None
    if not era5:
        done.omitted |= dict.fromkeys(("era5", "long_term"), "It needs ERA5 at the site. Give --era5.")
    skill = era5 and done.attempt("era5", era5_skill, era5, done.hub)
    hubs = {height: hub_wind(series, done.profile, height) for height in settings.hub_height}
    long_terms: dict[float, LongTerm | None] = {
        height: done.attempt("long_term", predict_long_term, era5, hub) if era5 else None
        for height, hub in hubs.items()
    }
    results = []
    for index, curve in enumerate(turbines):
        height = settings.hub_height[index % len(settings.hub_height)]
        price = settings.price[index] if settings.price else None
        results.append(
            production(series, hubs[height], curve, price, era5 if skill else None, long_terms[height])
        )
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
    reference = _series(record, _quietly_cleaned(record), settings, modelled=True)
    profile = choose_profile(reference)
    if profile.origin == "assumed":
        series.note(f"ERA5 has no shear of its own here, and is scaled to other heights by the {profile}.")
    return Reanalysis(reference, profile, series)


def _note_the_span(done: Assessment, parts: dict[str, Any]) -> None:
    series, first = done.series, parts["turbines"][0]
    if not series.annual:
        why = " ".join(series.shortfalls)
        done.omitted |= {"annual_energy": why, "seasons": "Windy and calm seasons need a whole year."}
        series.note(f"The record does not represent a year, so its means hold only for its own period. {why}")
    elif (years := series.length / YEAR) < 4.5 and not parts["long_term"]:
        series.note(
            f"The annual figures come from only {years:.1f} years of data, and years differ. Give "
            "--era5 with a long ERA5 series to correct them to the long term."
        )
    if not first["cost"]:
        done.omitted["cost"] = "Costs need an annual energy, from a record with every season."
    elif series.settings.tariff is None:
        done.omitted["payback"] = "It needs the price at which a kWh sells. Give --tariff."
