"""Each entry of forcing.grib and forcing.intermediate, with what its files hold at each time."""

import bisect
import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from wrfwind.base.errors import InputError, Key
from wrfwind.base.folders import expand_folders
from wrfwind.cases.model import Case
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.grib import is_grib
from wrfwind.forcing.intermediate import SURFACE_LEVEL, dated
from wrfwind.forcing.own.any_grib import grib_holdings
from wrfwind.forcing.own.holdings import HeldFields, Slots, intermediate_holdings, kept_holdings
from wrfwind.forcing.own.vtables import Vtable, find_vtable

# What changes slowly enough to be interpolated, as a daily or weekly analysis of the sea needs.
SLOW_FIELDS = frozenset(
    {"SST", "SEAICE", "ICEFRAC", "ICEDEPTH", "LANDSEA", "SST_MASK", "ICEMASK", "SNOW", "SNOWH"}
)
LONGEST_GAP = dt.timedelta(days=8)


@dataclass
class Feed:
    key: Key
    label: str
    prefix: str  # of its intermediate files in WPS's folder
    held: dict[dt.datetime, list[tuple[Path, HeldFields]]]
    vtable: Vtable | None = None

    @cached_property
    def times(self) -> list[dt.datetime]:
        return sorted(self.held)

    @cached_property
    def is_slow(self) -> bool:
        kinds = {self.slots(time) for time in self.times}
        return all(name in SLOW_FIELDS and level == SURFACE_LEVEL for slots in kinds for name, level in slots)

    def around(self, time: dt.datetime) -> list[dt.datetime]:
        """The time itself, or the two to interpolate between. Nothing if the feed cannot give it."""
        if time in self.held:
            return [time]
        at = bisect.bisect(self.times, time)
        pair = self.times[max(at - 1, 0) : at + 1]
        return pair if len(pair) == 2 and self.is_slow and pair[1] - pair[0] <= LONGEST_GAP else []

    def used(self, times: Iterable[dt.datetime]) -> list[dt.datetime]:
        return sorted({each for time in times for each in self.around(time)})

    def slots(self, time: dt.datetime) -> Slots:
        """What metgrid gets at a time that the files hold."""
        groups = frozenset(holding.slots for _, holding in self.held[time])
        if groups not in self._slots:
            written = map(self.vtable.written, groups) if self.vtable else groups
            self._slots[groups] = frozenset().union(*written)
        return self._slots[groups]

    def files(self, times: list[dt.datetime]) -> list[Path]:
        return list(dict.fromkeys(path for time in self.used(times) for path, _ in self.held[time]))

    @cached_property
    def _slots(self) -> dict[frozenset[Slots], Slots]:
        return {}


def grib_feed(case: Case, number: int) -> Feed:
    entry, held = case.forcing.grib[number], defaultdict(list)
    vtable = find_vtable(case, entry.vtable)
    for path in expand_folders(entry.files, is_grib, "GRIB"):
        for holding in kept_holdings(
            path, Cache.of(case).root, vtable.text, partial(grib_holdings, vtable=vtable)
        ):
            held[holding.time].append((path, holding))
    if not held:
        problem = f"None of the GRIB's fields is in {vtable.path.name}."
        raise InputError(problem, "Name the Vtable of the model that made it.", entry.files[0])
    label = f"The GRIB in {entry.files[0].name}"
    return Feed(("forcing", "grib", number), label, f"OWNGRIB{number + 1}", dict(held), vtable)


def intermediate_feed(case: Case, number: int) -> Feed:
    prefix, held = case.forcing.intermediate[number], defaultdict(list)
    for path in sorted(prefix.parent.glob("*:????-??-??_??")):
        if path.name.rpartition(":")[0] != prefix.name:
            continue
        for holding in kept_holdings(path, Cache.of(case).root, "intermediate", intermediate_holdings):
            if dated(prefix, holding.time) != path:  # metgrid goes by the name alone
                problem = (
                    f"It holds fields of {holding.time:%Y-%m-%d %H:%M}, which is not the time in its name."
                )
                raise InputError(problem, "Make it again, or move it out of this folder.", path)
            held[holding.time].append((path, holding))
    if not held:
        cure = "Give the folder and the prefix of the files, such as ungribbed/FILE."
        raise InputError(f"There are no files named like {prefix.name}:2020-01-31_06.", cure, prefix.parent)
    return Feed(
        ("forcing", "intermediate", number), f"The prefix {prefix.name}", f"READY{number + 1}", dict(held)
    )
