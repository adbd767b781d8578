"""What the rest of wrfwind asks of a source of forcing."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError, Problem
from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area
from wrfwind.forcing.intermediate import Execute

Keys = dict[str, str]


@dataclass(frozen=True)
class Era5Request:
    """One request to a data service, and the file that it gives."""

    dataset: str
    request: dict[str, Any]
    file: Path
    bytes: int  # in a dry run, an estimate
    url: str | None = None  # where the service has no queue


class ForcingSource:
    """A source overrides `is_used_by` and whatever else it has to do. A case may use several at once."""

    def is_used_by(self, case: Case) -> bool:
        raise NotImplementedError

    def problems(self, case: Case, times: Sequence[dt.datetime], d01: Area) -> Iterable[Problem]:
        """For `check`: why it cannot drive the case at these times. Data yet to be fetched is no problem."""
        return ()

    def require(self, run: Run, d01: Area) -> None:
        """Before a run is queued, and again before its ungrib stage: raise InputError unless all is there."""
        refuse_errors(run.case, self.problems(run.case, run.period.forcing_times, d01))

    def downloads(self, case: Case, hourly: bool) -> list[Era5Request]:
        """What the case and its variants have yet to fetch from it; with `hourly`, also ERA5 for validation.

        This, `fetch` and `hourly_files` are asked of every source, since variants may differ in theirs.
        """
        return []

    def fetch(self, case: Case, parallel: int, report: Callable[[str], None]) -> list[Era5Request]:
        """Make all those downloads, and return them as they turned out."""
        return []

    def hourly_files(self, case: Case) -> list[Path]:
        """The hourly ERA5 that it has fetched for validation."""
        return []

    def namelist_values(self, case: Case) -> dict[str, int]:
        """`metgrid_levels` and `metgrid_soil_levels` for the templates, if it gives the air or the soil."""
        return {}

    def fingerprint(self, case: Case, relative: Callable[[Path], str], grids: Keys) -> Keys:
        """The settings that decide its intermediate files. When one changes, the runs are outdated.

        `relative` spells a path so that moving the project changes nothing. `grids` are geogrid's settings.
        """
        return {}

    def files(self, run: Run) -> list[Path]:
        """The files that a run's weather comes from, so that a change in them can be noticed."""
        return []

    def programs(self, case: Case) -> list[str]:
        """The programs of WPS that `write_intermediate` runs."""
        return []

    def write_intermediate(self, run: Run, folder: Path, wps_dir: Path, execute: Execute) -> None:
        """The ungrib stage: leave whole intermediate files in `folder`, which holds namelist.wps."""

    def metgrid_inputs(self, run: Run, folder: Path) -> tuple[list[str], list[str]]:
        """Its entries of fg_name and of constants_name. It links files that lie elsewhere into `folder`."""
        return [], []

    def met_em(self, run: Run) -> dict[str, Path]:
        """Checked files that take the place of all of WPS, by the names that metgrid would give them."""
        return {}


def refuse_errors(case: Case, problems: Iterable[Problem]) -> None:
    for found in problems:
        if found.severity == "error":
            raise InputError(found.message, found.cure, case.source.path, ".".join(map(str, found.key)))
