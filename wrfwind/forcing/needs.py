"""The ERA5 that a case needs, whichever service it comes from."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from wrfwind.base.errors import InputError
from wrfwind.cases.geometry import grids
from wrfwind.cases.matrix import Run, periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area, case_area, enclosing, with_margin
from wrfwind.forcing.cache import BaseCache
from wrfwind.forcing.coverage import ERA5_BEGINS, latest_era5

C = TypeVar("C", bound=BaseCache)


class Need(NamedTuple, Generic[C]):
    """Products that must share one grid at these times. Any cached area around `area` can serve."""

    cache: C
    products: tuple[str, ...]
    area: Area
    times: list[dt.datetime]
    step_hours: int = 1

    def served_by(self) -> Area | None:
        for area in self.cache.areas_around(self.area):
            if not any(self.cache.lacking(product, area, self.times) for product in self.products):
                return area
        return None

    def files(self) -> list[Path]:
        area = self.served_by() or self.area
        return [path for product in self.products for path in self.cache.files(product, area, self.times)]


def forcing_need(cache: C, products: tuple[str, ...], case: Case, times: Sequence[dt.datetime]) -> Need[C]:
    d01 = case_area(case)
    assert d01
    return Need(cache, products, with_margin(d01), list(times), case.forcing.interval_hours)


def forced_periods(case: Case, is_used: Callable[[Case], bool]) -> Iterator[tuple[Case, list[dt.datetime]]]:
    """Each variant that a source drives, with the forcing times of each of its periods."""
    for varied in () if case.existing_runs else variant_cases(case).values():
        if varied.domains and is_used(varied) and case_area(varied):
            yield from ((varied, period.forcing_times) for period in periods(varied))


def require_fetched(need: Need[C], run: Run) -> Area:
    if not (area := need.served_by()):
        problem = f"The forcing of {run.period.name} is not in the cache, {need.cache.root}."
        cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
        raise InputError(problem, cure, run.case.source.path)
    return area


def hourly_need(cache: C, case: Case) -> Need[C] | None:
    if case.forcing.reanalysis or not (spans := periods(case)) or not (area := case_area(case)):
        return None
    # Whole days, so that no two files overlap.
    days = {
        period.start.date() + dt.timedelta(days=day)
        for period in spans
        for day in range(((period.end - dt.timedelta.resolution).date() - period.start.date()).days + 1)
    }
    return Need(cache, ("hourly",), with_margin(area), _every_hour(sorted(days)))


def reference_area(case: Case) -> Area | None:
    """The finest domains. Thirty years over all of d01 would be many times larger, and no more use."""
    if not (found := grids(case)):
        return (area := case_area(case)) and with_margin(area, 0.25)
    finest = min(grid.spacing_m for grid in found)
    boxes = [Area(*map(float, grid.bounds())) for grid in found if math.isclose(grid.spacing_m, finest)]
    return with_margin(enclosing(boxes), 0)


def reference_need(cache: C, case: Case, years: range) -> Need[C]:
    if not (area := reference_area(case)):
        raise InputError("The case has no area to fetch.", "Give it domains or stations.", case.source.path)
    days = range(dt.date(years.start, 1, 1).toordinal(), dt.date(years.stop, 1, 1).toordinal())
    return Need(cache, ("reference",), area, _every_hour(list(map(dt.date.fromordinal, days))))


def parse_years(text: object) -> range:
    """FIRST-LAST, one year, or a pair of years. All must be whole years of ERA5."""
    words = "-".join(map(str, text)) if isinstance(text, tuple | list) else str(text)
    last_whole = latest_era5().year - 1
    cure = f"Give years from {ERA5_BEGINS.year} to {last_whole}, such as {last_whole - 29}-{last_whole}."
    if not (found := re.fullmatch(r"\s*(\d{4})(?:\s*[-\u2013]\s*(\d{4}))?\s*", words)):
        raise InputError(f"{words!r} is not a first and a last year.", cure, place="--reference")
    first, last = int(found[1]), int(found[2] or found[1])
    if not ERA5_BEGINS.year <= first <= last <= last_whole:
        raise InputError(f"ERA5 has no whole years from {first} to {last}.", cure, place="--reference")
    return range(first, last + 1)


def _every_hour(days: list[dt.date]) -> list[dt.datetime]:
    return [dt.datetime(day.year, day.month, day.day, hour) for day in days for hour in range(24)]
