"""The one owner of the names of a campaign's files."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

from wrfwind.cases.matrix import Run, periods, runs
from wrfwind.cases.model import Case

RUN_ARCHIVE = "archive.zarr"  # in a run's folder


@dataclass(frozen=True)
class Layout:
    root: Path

    @classmethod
    def of(cls, case: Case) -> "Layout":
        return cls(case.workdir or case.source.path.absolute().with_suffix(".work"))

    def geogrid(self, run: Run) -> Path:
        return self.root / _varied("geogrid", run)

    def wps(self, run: Run) -> Path:
        """Where ungrib and metgrid run, once for all the schemes of a period."""
        return self.root / _varied("wps", run) / run.period.name

    def run(self, run: Run) -> Path:
        """Where real.exe and wrf.exe run, in subfolders. All wrfout and tslist output beneath it counts."""
        return self.root / "runs" / run.model / run.period.name

    def discarded(self, run: Run) -> Path:
        """Output from beyond a restart that the run went back to."""
        return self.root / "discarded" / run.model / run.period.name

    @property
    def trials(self) -> Path:
        """Where `wrfwind trial` works. Nothing in a campaign reads it."""
        return self.root / "trial"

    @property
    def products(self) -> Path:
        """Atlases, series, and the cached sums from which they are made."""
        return self.root / "products"


def _varied(name: str, run: Run) -> str:
    return f"{name}+{run.wps_variant}" if run.wps_variant else name


Window = tuple[dt.datetime, dt.datetime]


@dataclass(frozen=True)
class ModelOutput:
    """A folder of one model's output, which may not exist yet.

    Only times in one of the half-open `windows` count. With no windows, every time counts that is at
    least `spin_up` after the start of the simulation that wrote it.
    """

    model: str
    folder: Path
    windows: tuple[Window, ...]
    spin_up: dt.timedelta


def model_outputs(case: Case) -> list[ModelOutput]:
    """Where a case's WRF output is: in the runs that it points at, or else in its campaign."""
    if case.existing_runs:
        windows = tuple((period.start, period.end) for period in periods(case))
        spin_up = dt.timedelta(hours=case.spin_up_hours)
        return [ModelOutput(model, folder, windows, spin_up) for model, folder in case.existing_runs.items()]
    return [run_output(run) for run in runs(case)]


def run_output(run: Run) -> ModelOutput:
    period = run.period
    folder = Layout.of(run.case).run(run)
    return ModelOutput(run.model, folder, ((period.start, period.end),), period.start - period.spin_up_start)
