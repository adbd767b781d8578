"""What a set of GRIB files holds at each time. A large file is scanned once, and its summary kept."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from wrfwind.forcing.area import Area
from wrfwind.forcing.fields import Kind, Slot
from wrfwind.forcing.grib import STATISTICS, Encoding, GribGrid, scan
from wrfwind.forcing.index import KeptIndex

INDEX_FORMAT = 2  # 1 could not tell means and spreads from weather, so such a file is scanned again


class Content(NamedTuple):
    """The fields that one file holds for one time, in one encoding."""

    kind: Kind
    encoding: Encoding
    slots: frozenset[Slot]
    repeated: bool


Summary = dict[Content, list[dt.datetime]]


class GribInventory:
    def __init__(self, paths: Iterable[Path], cache: Path) -> None:
        self._held: dict[Kind, dict[dt.datetime, list[tuple[Path, Content]]]] = defaultdict(dict)
        self.index_folder = cache / "index"
        self.statistics: dict[tuple[Kind, str], Path] = {}  # means and spreads, which are left out
        for path in paths:
            for content, times in _kept_summary(path, self.index_folder).items():
                if content.encoding.nature in STATISTICS:
                    self.statistics.setdefault((content.kind, content.encoding.nature), path)
                    continue
                for time in times:
                    self._held[content.kind].setdefault(time, []).append((path, content))

    def times(self, kind: Kind) -> list[dt.datetime]:
        return sorted(self._held[kind])

    def at(self, kind: Kind, time: dt.datetime) -> list[tuple[Path, Content]]:
        return self._held[kind].get(time, [])

    def files(self, kind: Kind, times: Iterable[dt.datetime]) -> list[Path]:
        return list(dict.fromkeys(path for time in times for path, _ in self.at(kind, time)))

    def by_content(
        self, kind: Kind, times: Iterable[dt.datetime]
    ) -> dict[frozenset[Content], list[dt.datetime]]:
        """`times` in groups that hold the same. A year has only a few, so each is judged once."""
        groups = defaultdict(list)
        for time in times:
            groups[frozenset(content for _, content in self.at(kind, time))].append(time)
        return groups

    def lacking(self, kind: Kind, times: Iterable[dt.datetime], slots: frozenset[Slot]) -> list[dt.datetime]:
        groups = self.by_content(kind, times).items()
        return sorted(time for contents, group in groups if slots - slots_of(contents) for time in group)


def slots_of(contents: Iterable[Content]) -> frozenset[Slot]:
    return frozenset().union(*(content.slots for content in contents))


def summarise(path: Path) -> Summary:
    found: dict[tuple[dt.datetime, Kind, Encoding], list[Slot]] = defaultdict(list)
    shared: dict[Slot, Slot] = {}  # one object for each, so that a huge file costs little memory
    for message in scan(path):
        found[message.time, message.kind, message.encoding].append(
            shared.setdefault(message.slot, message.slot)
        )
    summary = defaultdict(list)
    for (time, kind, encoding), slots in found.items():
        distinct = frozenset(slots)
        summary[Content(kind, encoding, distinct, len(distinct) < len(slots))].append(time)
    return dict(summary)


def _kept_summary(path: Path, folder: Path) -> Summary:
    index: KeptIndex[Summary] = KeptIndex(
        INDEX_FORMAT,
        lambda summary: [_to_json(*item) for item in summary.items()],
        lambda contents: dict(map(_from_json, contents)),
    )
    return index.summary(path, folder, summarise)


def _to_json(content: Content, times: list[dt.datetime]) -> dict[str, Any]:
    levels = defaultdict(list)
    for name, level in sorted(content.slots):
        levels[name].append(level)
    return {
        "kind": content.kind,
        "encoding": content.encoding,
        "levels": levels,
        "repeated": content.repeated,
        "times": [time.isoformat() for time in times],
    }


def _from_json(item: dict[str, Any]) -> tuple[Content, list[dt.datetime]]:
    edition, packing, grid, nature = item["encoding"]
    encoding = Encoding(edition, packing, grid and GribGrid(Area(*grid[0]), *grid[1:]), nature)
    slots = frozenset((name, level) for name, levels in item["levels"].items() for level in levels)
    times = [dt.datetime.fromisoformat(time) for time in item["times"]]
    return Content(item["kind"], encoding, slots, item["repeated"]), times
