"""What GRIB with a Vtable and ready intermediate files have in common: they are judged together."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path

from wrfwind.base.errors import InputError, Problem
from wrfwind.cases import builds
from wrfwind.cases.matrix import Run, periods
from wrfwind.cases.model import Case
from wrfwind.forcing.area import Area
from wrfwind.forcing.extras import MEAN_TEMPERATURE, wants_mean_temperature
from wrfwind.forcing.fields import MOST_TIMES
from wrfwind.forcing.intermediate import SURFACE_LEVEL, Execute
from wrfwind.forcing.own.feeds import Feed
from wrfwind.forcing.own.judging import stack_problems
from wrfwind.forcing.own.stack import FeedStack
from wrfwind.forcing.own.vtables import NoWpsHere
from wrfwind.forcing.sources.source import ForcingSource
from wrfwind.forcing.ungrib import make_mean_temperature


class FeedSource(ForcingSource):
    key: str  # under forcing

    def prepare(self, feed: Feed, stack: FeedStack, folder: Path, wps_dir: Path, execute: Execute) -> None:
        raise NotImplementedError

    def is_used_by(self, case: Case) -> bool:
        return bool(getattr(case.forcing, self.key))

    def problems(self, case: Case, times: Sequence[dt.datetime], d01: Area) -> Iterable[Problem]:
        key = ("forcing", "grib" if case.forcing.grib else "intermediate")
        try:
            return stack_problems(FeedStack.of(case, times))
        except NoWpsHere as error:
            return [Problem("warning", key, error.problem, error.cure)]
        except InputError as error:
            return [error.as_problem(key)]

    def namelist_values(self, case: Case) -> dict[str, int]:
        spans = [
            one for one in periods(case) if one.end - one.spin_up_start < MOST_TIMES * one.forcing_interval
        ]
        times = [time for period in spans for time in period.forcing_times]
        with contextlib.suppress(InputError, OSError):  # `problems` reports it
            return FeedStack.of(case, times).namelist_values() if times else {}
        return {}

    def files(self, run: Run) -> list[Path]:
        times = run.period.forcing_times
        return [path for feed in self._own(FeedStack.of(run.case, times)) for path in feed.files(times)]

    def programs(self, case: Case) -> list[str]:
        return ["avg_tsfc"] if wants_mean_temperature(case) else []

    def write_intermediate(self, run: Run, folder: Path, wps_dir: Path, execute: Execute) -> None:
        stack = FeedStack.of(run.case, run.period.forcing_times)
        for feed in self._own(stack):
            self.prepare(feed, stack, folder, wps_dir, execute)
            if feed is _gives_mean_temperature(stack):
                make_mean_temperature(
                    folder / feed.prefix, folder, builds.program(wps_dir, "avg_tsfc"), execute
                )

    def metgrid_inputs(self, run: Run, folder: Path) -> tuple[list[str], list[str]]:
        stack = FeedStack.of(run.case, run.period.forcing_times)
        made = _gives_mean_temperature(stack)
        return [feed.prefix for feed in self._own(stack)], [
            MEAN_TEMPERATURE for feed in self._own(stack) if feed is made
        ]

    def _own(self, stack: FeedStack) -> list[Feed]:
        return [feed for feed in stack.feeds if feed.key[1] == self.key]


def _gives_mean_temperature(stack: FeedStack) -> Feed | None:
    if stack.case.forcing.uses_era5 or not wants_mean_temperature(stack.case):
        return None
    return next((one for one in stack.feeds if ("TT", SURFACE_LEVEL) in one.slots(one.times[0])), None)
