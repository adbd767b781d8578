"""ERA5 from the Climate Data Store. Once it is in the cache, it goes the same way as the user's own GRIB."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from wrfwind.base.errors import Problem
from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.coverage import date_problems
from wrfwind.forcing.credentials import read_credentials
from wrfwind.forcing.inventory import GribInventory
from wrfwind.forcing.needs import Need, forcing_need, require_fetched
from wrfwind.forcing.orders import Order, orders_for
from wrfwind.forcing.sources.era5_grib import Era5GribSource
from wrfwind.forcing.sources.service import Era5Service
from wrfwind.forcing.sources.source import Era5Request, refuse_errors


class CdsSource(Era5Service[Cache], Era5GribSource):
    name, cache_type = "cds", Cache

    def need(self, case: Case, times: Sequence[dt.datetime]) -> Need[Cache]:
        return forcing_need(Cache.of(case), ("single-levels", f"{case.forcing.levels}-levels"), case, times)

    def inventory(self, case: Case, times: Sequence[dt.datetime]) -> GribInventory:
        return GribInventory(self.need(case, times).files(), Cache.of(case).root)

    def problems(self, case: Case, times: Sequence[dt.datetime], d01: Area) -> Iterable[Problem]:
        return date_problems(case)

    def require(self, run: Run, d01: Area) -> None:
        case, times = run.case, run.period.forcing_times
        require_fetched(self.need(case, times), run)
        refuse_errors(case, Era5GribSource.problems(self, case, times, d01))

    def plan(self, needs: list[Need[Cache]]) -> list[Era5Request]:
        orders = _missing_orders(needs)
        return [Era5Request(one.dataset, one.request(), at.target(one), one.size_bytes) for at, one in orders]

    def get(
        self, needs: list[Need[Cache]], parallel: int, report: Callable[[str], None]
    ) -> list[Era5Request]:
        # ECMWF's client and ecCodes take a second to load, which a dry run can do without.
        from wrfwind.forcing.cds import DataStore
        from wrfwind.forcing.downloads import Downloads

        done = Downloads(
            _missing_orders(needs), DataStore(read_credentials(), report), parallel, report
        ).run()
        files: list[tuple[Order, Path]] = [(order, cache.target(order)) for cache, order in done]
        return [Era5Request(one.dataset, one.request(), file, file.stat().st_size) for one, file in files]


def _missing_orders(needs: list[Need[Cache]]) -> list[tuple[Cache, Order]]:
    """What to fetch, earliest first. An order that is already in the queue stays as it was made."""
    wanted: dict[tuple[Cache, str, Area], set[dt.datetime]] = defaultdict(set)
    for need in needs:
        for product in need.products:
            wanted[need.cache, product, need.area].update(need.times)
    found = []
    for (cache, product, area), times in wanted.items():
        lacking = set(cache.lacking(product, area, list(times)))
        queued = [order for order in cache.tickets(product, area) if lacking.intersection(order.times)]
        lacking.difference_update(*(order.times for order in queued))
        found += [(cache, order) for order in (*queued, *orders_for(product, area, lacking))]
    return sorted(found, key=lambda item: item[1].days[0])
