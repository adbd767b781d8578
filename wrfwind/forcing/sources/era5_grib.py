"""ERA5 GRIB that the user has, and names in forcing.files."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from wrfwind.base.errors import Problem
from wrfwind.base.folders import expand_folders
from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.coverage import coverage_problems
from wrfwind.forcing.extras import MEAN_TEMPERATURE, wants_mean_temperature
from wrfwind.forcing.fields import LEVELS
from wrfwind.forcing.grib import is_grib
from wrfwind.forcing.intermediate import PREFIX, PRESSURE_PREFIX, Execute
from wrfwind.forcing.inventory import GribInventory
from wrfwind.forcing.sources.source import ForcingSource, Keys
from wrfwind.forcing.ungrib import ungrib_era5, ungrib_programs


class Era5GribSource(ForcingSource):
    def is_used_by(self, case: Case) -> bool:
        return bool(case.forcing.files)

    def inventory(self, case: Case, times: Sequence[dt.datetime]) -> GribInventory:
        return GribInventory(expand_folders(case.forcing.files, is_grib, "GRIB"), Cache.of(case).root)

    def problems(self, case: Case, times: Sequence[dt.datetime], d01: Area) -> Iterable[Problem]:
        return coverage_problems(case, self.inventory(case, times), times, d01)

    def namelist_values(self, case: Case) -> dict[str, int]:
        return {"metgrid_levels": 1 + len(LEVELS[case.forcing.levels]), "metgrid_soil_levels": 4}

    def fingerprint(self, case: Case, relative: Callable[[Path], str], grids: Keys) -> Keys:
        files = ", ".join(sorted(map(relative, case.forcing.files)))
        # Which area of the cache serves depends on where the domains lie.
        return {"forcing.levels": case.forcing.levels, "forcing.files": files} | ({} if files else grids)

    def files(self, run: Run) -> list[Path]:
        times = run.period.forcing_times
        held = self.inventory(run.case, times)
        return [*held.files("single", times), *held.files(run.case.forcing.levels, times)]

    def programs(self, case: Case) -> list[str]:
        return ungrib_programs(case)

    def write_intermediate(self, run: Run, folder: Path, wps_dir: Path, execute: Execute) -> None:
        ungrib_era5(run, self.inventory(run.case, run.period.forcing_times), folder, wps_dir, execute)

    def metgrid_inputs(self, run: Run, folder: Path) -> tuple[list[str], list[str]]:
        prefixes = [PREFIX, PRESSURE_PREFIX] if run.case.forcing.levels == "model" else [PREFIX]
        return prefixes, [MEAN_TEMPERATURE] if wants_mean_temperature(run.case) else []
