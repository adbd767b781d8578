"""What the services that give ERA5 have in common: the rules of what to fetch, and where it is kept."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Generic

from wrfwind.cases.model import Case
from wrfwind.forcing.needs import C, Need, forced_periods, hourly_need, reference_area, reference_need
from wrfwind.forcing.sources.source import Era5Request, ForcingSource


class Era5Service(ForcingSource, Generic[C]):
    name: str  # in forcing.source
    cache_type: type[C]

    def need(self, case: Case, times: Sequence[dt.datetime]) -> Need[C]:
        """The forcing of one run."""
        raise NotImplementedError

    def plan(self, needs: list[Need[C]]) -> list[Era5Request]:
        """The requests for what the cache lacks of these. It must not use the network."""
        raise NotImplementedError

    def get(self, needs: list[Need[C]], parallel: int, report: Callable[[str], None]) -> list[Era5Request]:
        raise NotImplementedError

    def is_used_by(self, case: Case) -> bool:
        return case.forcing.source == self.name and case.forcing.fetches_era5

    def downloads(self, case: Case, hourly: bool) -> list[Era5Request]:
        return self.plan(self._unserved(case, hourly))

    def fetch(self, case: Case, parallel: int, report: Callable[[str], None]) -> list[Era5Request]:
        return self.get(self._unserved(case, hourly=True), parallel, report)

    def hourly_files(self, case: Case) -> list[Path]:
        return need.files() if (need := self._hourly_need(case)) else []

    def reference_need(self, case: Case, years: range) -> Need[C]:
        return reference_need(self._reference_cache(case), case, years)

    def reference_folder(self, case: Case) -> Path | None:
        area = reference_area(case)
        return self._reference_cache(case).folder(area) if area else None

    def _reference_cache(self, case: Case) -> C:
        """A folder of its own, which a user can hand to a command whole."""
        return replace(self.cache_type.of(case), layout=f"era5-reference-{self.name}-v1")

    def _hourly_need(self, case: Case) -> Need[C] | None:
        return hourly_need(self.cache_type.of(case), case) if case.forcing.source == self.name else None

    def _unserved(self, case: Case, hourly: bool) -> list[Need[C]]:
        needs = [self.need(varied, times) for varied, times in forced_periods(case, self.is_used_by)]
        needs += [need] if hourly and (need := self._hourly_need(case)) else []
        return [need for need in needs if not need.served_by()]
