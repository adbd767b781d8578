"""The runs that a case asks for: every scheme and variant, for every period."""

import datetime as dt
import itertools
import math
import re
from dataclasses import dataclass

from wrfwind.cases.dates import month_bounds
from wrfwind.cases.model import Case
from wrfwind.cases.source import merged, validate_settings


@dataclass(frozen=True)
class Period:
    """Times in [start, end) count. The model runs from `spin_up_start` to `end`."""

    name: str
    start: dt.datetime
    end: dt.datetime
    spin_up_start: dt.datetime
    forcing_interval: dt.timedelta
    month: str = ""  # of the case's `months`, if it is one or a part of one

    @property
    def forcing_times(self) -> list[dt.datetime]:
        """The times that WPS and real.exe process. The last is at or after the end."""
        intervals = -((self.spin_up_start - self.end) // self.forcing_interval)
        return [self.spin_up_start + step * self.forcing_interval for step in range(intervals + 1)]


@dataclass(frozen=True)
class Run:
    """One simulation. `case` has the variant's changes applied: read every setting from it."""

    case: Case
    scheme: str
    variant: str | None
    period: Period
    wps_variant: str | None  # the variant, if it cannot share the base's WPS output

    @property
    def model(self) -> str:
        return f"{self.scheme}+{self.variant}" if self.variant else self.scheme

    @property
    def name(self) -> str:
        return f"{self.model}/{self.period.name}"


def periods(case: Case) -> list[Period]:
    spans = [(*part, month) for month in case.months for part in _parts(month, case.run_days)]
    spans += [(f"{dates.start:%Y-%m-%dT%H%M}", dates.start, dates.end, "") for dates in case.dates]
    spin_up = dt.timedelta(hours=case.spin_up_hours)
    interval = dt.timedelta(hours=case.forcing.interval_hours)
    found = [Period(name, start, end, start - spin_up, interval, month) for name, start, end, month in spans]
    return sorted(found, key=lambda period: period.start)


def _parts(month: str, most_days: int | None) -> list[tuple[str, dt.datetime, dt.datetime]]:
    """The fewest runs of whole days that will do, of lengths as equal as they can be."""
    first, following = month_bounds(month)
    days = (following - first).days
    if (count := math.ceil(days / (most_days or days))) == 1:
        return [(month, first, following)]
    edges = [first + dt.timedelta(days=days * number // count) for number in range(count + 1)]
    return [(f"{start:%Y-%m-%d}", start, end) for start, end in itertools.pairwise(edges)]


def variant_cases(case: Case) -> dict[str | None, Case]:
    """The base case under None, then each variant's."""
    return {None: case, **{name: variant_case(case, name) for name in case.variants}}


def variant_case(case: Case, name: str) -> Case:
    base = case.model_dump(exclude_unset=True, exclude={"variants", "cluster"})
    varied = validate_settings(merged(base, case.variants[name]), Case, case.source, ("variants", name))
    varied = varied.model_copy(update={"cluster": case.cluster})
    varied._source = case.source
    return varied


def runs(case: Case) -> list[Run]:
    found = []
    for name, varied in variant_cases(case).items():
        own_wps = name if _wps_settings(varied) != _wps_settings(case) else None
        found += [
            Run(varied, scheme, name, period, own_wps)
            for period in periods(varied)
            for scheme in varied.schemes
        ]
    return sorted(found, key=lambda run: run.period.start)


def _wps_settings(case: Case) -> tuple[object, ...]:
    grids = [domain.model_dump(exclude={"time_step_ratio", "history_minutes"}) for domain in case.domains]
    forcing = case.forcing.model_dump(exclude={"reanalysis", "cache"})
    return (
        case.projection,
        grids,
        case.terrain,
        case.spin_up_hours,
        case.run_days,
        forcing,
        case.namelist.wps,
        case.templates,
    )


def split_model(model: str) -> tuple[str, str]:
    """The scheme and domain of QNSE-d02. A reanalysis has no domain."""
    match = re.fullmatch(r"(.+)-(d\d\d)", model)
    return (match[1], match[2]) if match else (model, "")
