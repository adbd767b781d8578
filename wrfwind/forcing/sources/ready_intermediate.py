"""Intermediate files that ungrib or another tool has written, named in forcing.intermediate."""

from collections.abc import Callable
from pathlib import Path

from wrfwind.cases.model import Case
from wrfwind.forcing.intermediate import Execute
from wrfwind.forcing.own.feeds import Feed
from wrfwind.forcing.own.preparing import link_ready
from wrfwind.forcing.own.stack import FeedStack
from wrfwind.forcing.sources.own_feeds import FeedSource
from wrfwind.forcing.sources.source import Keys


class ReadyIntermediateSource(FeedSource):
    key = "intermediate"

    def fingerprint(self, case: Case, relative: Callable[[Path], str], grids: Keys) -> Keys:
        return {"forcing.intermediate": ", ".join(map(relative, case.forcing.intermediate))}

    def prepare(self, feed: Feed, stack: FeedStack, folder: Path, wps_dir: Path, execute: Execute) -> None:
        link_ready(feed, stack.times, folder)
