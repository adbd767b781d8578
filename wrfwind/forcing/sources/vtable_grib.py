"""GRIB of any model, such as GFS, with the Vtable that tells ungrib how to read it."""

from collections.abc import Callable
from pathlib import Path

from wrfwind.cases import builds
from wrfwind.cases.model import Case
from wrfwind.forcing.intermediate import Execute
from wrfwind.forcing.own.feeds import Feed
from wrfwind.forcing.own.preparing import ungrib_feed
from wrfwind.forcing.own.stack import FeedStack
from wrfwind.forcing.sources.own_feeds import FeedSource
from wrfwind.forcing.sources.source import Keys


class VtableGribSource(FeedSource):
    key = "grib"

    def fingerprint(self, case: Case, relative: Callable[[Path], str], grids: Keys) -> Keys:
        entries = (
            f"{', '.join(sorted(map(relative, one.files)))} with {one.vtable}" for one in case.forcing.grib
        )
        return {"forcing.grib": "; ".join(entries)}

    def programs(self, case: Case) -> list[str]:
        return ["ungrib", *super().programs(case)]

    def prepare(self, feed: Feed, stack: FeedStack, folder: Path, wps_dir: Path, execute: Execute) -> None:
        ungrib_feed(feed, stack.times, set(stack.levels), folder, builds.program(wps_dir, "ungrib"), execute)
