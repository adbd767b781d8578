"""ERA5 from the Climate Data Store. Once it is in the cache, it goes the same way as the user's own GRIB."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from wrfwind.base.errors import InputError, Problem
from wrfwind.cases.matrix import Run, periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area, case_area, with_margin
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.coverage import date_problems
from wrfwind.forcing.credentials import read_credentials
from wrfwind.forcing.inventory import GribInventory
from wrfwind.forcing.orders import Order, orders_for
from wrfwind.forcing.sources.era5_grib import Era5GribSource
from wrfwind.forcing.sources.source import Era5Request, refuse_errors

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


class CdsSource(Era5GribSource):
    def is_used_by(self, case: Case) -> bool:
        return not case.forcing.files

    def inventory(self, case: Case, times: Sequence[dt.datetime]) -> GribInventory:
        return GribInventory(_forcing_need(case, times).files(), Cache.of(case).root)

    def problems(self, case: Case, times: Sequence[dt.datetime], d01: Area) -> Iterable[Problem]:
        return date_problems(case)

    def require(self, run: Run, d01: Area) -> None:
        case, times = run.case, run.period.forcing_times
        if not _forcing_need(case, times).served_by():
            problem = f"The forcing of {run.period.name} is not in the cache, {Cache.of(case).root}."
            cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
            raise InputError(problem, cure, case.source.path)
        refuse_errors(case, super().problems(case, times, d01))

    def downloads(self, case: Case, hourly: bool) -> list[Era5Request]:
        orders = _missing_orders([*self._forcing_needs(case), _hourly_need(case) if hourly else None])
        return [Era5Request(one.dataset, one.request(), at.target(one), one.size_bytes) for at, one in orders]

    def fetch(self, case: Case, parallel: int, report: Callable[[str], None]) -> list[Era5Request]:
        # ECMWF's client and ecCodes take a second to load, which a dry run can do without.
        from wrfwind.forcing.cds import DataStore
        from wrfwind.forcing.downloads import Downloads

        orders = _missing_orders([*self._forcing_needs(case), _hourly_need(case)])
        done = Downloads(orders, DataStore(read_credentials(), report), parallel, report).run()
        files = [(order, cache.target(order)) for cache, order in done]
        return [Era5Request(one.dataset, one.request(), file, file.stat().st_size) for one, file in files]

    def hourly_files(self, case: Case) -> list[Path]:
        return need.files() if (need := _hourly_need(case)) else []

    def _forcing_needs(self, case: Case) -> Iterator[Need]:
        for varied in () if case.existing_runs else variant_cases(case).values():
            if varied.domains and self.is_used_by(varied) and case_area(varied):
                yield from (_forcing_need(varied, period.forcing_times) for period in periods(varied))


def _forcing_need(case: Case, times: Sequence[dt.datetime]) -> Need:
    products, d01 = ("single-levels", f"{case.forcing.levels}-levels"), case_area(case)
    assert d01
    return Need(Cache.of(case), products, with_margin(d01), list(times))


def _missing_orders(needs: list[Need | None]) -> list[tuple[Cache, Order]]:
    """What to fetch, earliest first. An order that is already in the queue stays as it was made."""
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
