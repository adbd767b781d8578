"""Where a case's forcing and hourly ERA5 are, and what is still to fetch."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.cases.matrix import Period, periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area, case_area, with_margin
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.grib import is_grib
from wrfwind.forcing.orders import Order, orders_for

_HOUR = dt.timedelta(hours=1)


class Need(NamedTuple):
    """Products that must share one grid at these times. Any cached area around `area` can serve."""

    cache: Cache
    products: tuple[str, ...]
    area: Area
    times: list[dt.datetime]

    def served_by(self) -> Area | None:
        for area in self.cache.areas_around(self.area):
            if not any(self.cache.lacking(product, area, self.times) for product in self.products):
                return area
        return None

    def files(self) -> list[Path]:
        area = self.served_by() or self.area
        return [path for product in self.products for path in self.cache.files(product, area, self.times)]


def forcing_need(case: Case, period: Period, d01: Area) -> Need:
    products = ("single-levels", f"{case.forcing.levels}-levels")
    return Need(Cache.of(case), products, with_margin(d01), period.forcing_times)


def given_files(case: Case) -> list[Path]:
    """The GRIB that forcing.files names. Of a folder, everything beneath it that is GRIB."""
    found = []
    for path in expand(case.forcing.files):
        if not path.is_dir():
            found.append(path)
            continue
        visible = (one for one in sorted(path.rglob("[!.]*")) if one.is_file())
        inside = [one for one in visible if is_grib(one)]
        if not inside:
            raise InputError("This folder holds no GRIB.", "Check the path.", path)
        found += inside
    return list(dict.fromkeys(found))


def reanalysis_files(case: Case) -> list[Path]:
    """Hourly ERA5, given or fetched. It may be none, or cover only some of the periods."""
    if case.forcing.reanalysis:
        return expand(case.forcing.reanalysis)
    need = _hourly_need(case)
    return need.files() if need else []


def missing_orders(case: Case, *, forcing: bool = True, hourly: bool = True) -> list[tuple[Cache, Order]]:
    """What to fetch, earliest first. An order that is already in the queue stays as it was made."""
    needs = [*(_forcing_needs(case) if forcing else ()), _hourly_need(case) if hourly else None]
    wanted: dict[tuple[Cache, str, Area], set[dt.datetime]] = defaultdict(set)
    for need in needs:
        if need and not need.served_by():
            for product in need.products:
                wanted[need.cache, product, need.area].update(need.times)
    found = []
    for (cache, product, area), times in wanted.items():
        lacking = set(cache.lacking(product, area, list(times)))
        queued = [order for order in cache.tickets(product, area) if lacking.intersection(order.times)]
        lacking.difference_update(*(order.times for order in queued))
        found += [(cache, order) for order in (*queued, *orders_for(product, area, lacking))]
    return sorted(found, key=lambda item: item[1].days[0])


def _forcing_needs(case: Case) -> Iterator[Need]:
    for varied in () if case.existing_runs else variant_cases(case).values():
        if varied.domains and not varied.forcing.files and (d01 := case_area(varied)):
            yield from (forcing_need(varied, period, d01) for period in periods(varied))


def _hourly_need(case: Case) -> Need | None:
    if case.forcing.reanalysis or not (spans := periods(case)) or not (area := case_area(case)):
        return None
    # Whole days, so that no two files overlap.
    days = {
        period.start.date() + dt.timedelta(days=day)
        for period in spans
        for day in range(((period.end - dt.timedelta.resolution).date() - period.start.date()).days + 1)
    }
    times = [dt.datetime.combine(day, dt.time()) + hour * _HOUR for day in sorted(days) for hour in range(24)]
    return Need(Cache.of(case), ("hourly",), with_margin(area), times)


def download_bytes(case: Case) -> int:
    """An estimate of what `fetch` has still to download."""
    try:
        return sum(order.size_bytes for _, order in missing_orders(case))
    except InputError:  # a damaged cache, which forcing_problems reports
        return 0
