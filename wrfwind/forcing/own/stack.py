"""All that metgrid gets at each time, from every source of a case together."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from wrfwind.cases.model import Case
from wrfwind.forcing.extras import own_constants
from wrfwind.forcing.fields import LEVELS
from wrfwind.forcing.intermediate import SURFACE_LEVEL
from wrfwind.forcing.own.feeds import Feed, grib_feed, intermediate_feed
from wrfwind.forcing.own.holdings import Slots, intermediate_holdings
from wrfwind.forcing.vtable import written_fields

HUMIDITY = ("RH", "SPECHUMD", "QV")
UPPER_AIR = {
    "temperature (TT)": ("TT",),
    "wind (UU)": ("UU",),
    "wind (VV)": ("VV",),
    "height (HGT)": ("HGT", "GHT"),
    "humidity (RH)": HUMIDITY,
}
UPPER_NAMES = frozenset(name for names in UPPER_AIR.values() for name in names)
SOIL = re.compile(r"(S[TM])(\d{3})(\d{3})|(SOIL[TM])(\d{3})")
_DRY_ABOVE_PA = 30_000  # ungrib makes up the humidity above this level


class FeedStack:
    def __init__(self, case: Case, feeds: list[Feed], times: Sequence[dt.datetime]) -> None:
        self.case, self.feeds, self.times = case, feeds, times

    @classmethod
    def of(cls, case: Case, times: Sequence[dt.datetime]) -> "FeedStack":
        feeds = [grib_feed(case, number) for number in range(len(case.forcing.grib))]
        feeds += [intermediate_feed(case, number) for number in range(len(case.forcing.intermediate))]
        return cls(case, feeds, times)

    @cached_property
    def groups(self) -> dict[Slots, list[dt.datetime]]:
        """The times, by what they hold. A year has only a few kinds, so each is judged once."""
        parts = defaultdict(list)
        for time in self.times:
            parts[tuple(feed.slots(one) for feed in self.feeds for one in feed.around(time)[:1])].append(time)
        groups: dict[Slots, list[dt.datetime]] = defaultdict(list)
        for slots, times in parts.items():
            groups[self._beneath.union(*slots)] += times
        return groups

    @cached_property
    def levels(self) -> list[int]:
        """The levels that are whole at every time. No others of the GRIB's go to WPS."""
        return sorted(set.intersection(*map(self.whole_levels, self.groups)))

    @property
    def is_isobaric(self) -> bool:
        slots = [slot for group in self.groups for slot in group if slot[1] != SURFACE_LEVEL]
        return all(name != "PRESSURE" for name, _ in slots) and any(level > 1000 for _, level in slots)

    def whole_levels(self, slots: Slots) -> set[int]:
        levels = {level for name, level in slots if name in UPPER_NAMES and level != SURFACE_LEVEL}
        return {level for level in levels if not self.lacking(slots, level)}

    def lacking(self, slots: Slots, level: int) -> list[str]:
        lacks = [
            label for label, names in UPPER_AIR.items() if all((name, level) not in slots for name in names)
        ]
        is_made_up = self.case.forcing.grib and level < _DRY_ABOVE_PA and ("RH", _DRY_ABOVE_PA) in slots
        return [label for label in lacks if not (is_made_up and UPPER_AIR[label] == HUMIDITY)]

    def namelist_values(self) -> dict[str, int]:
        soil = soil_depths(next(iter(self.groups)), "T")
        values = {"metgrid_levels": 1 + len(self.levels), "metgrid_soil_levels": len(soil)}
        return values if self.levels and soil else {}

    @cached_property
    def _beneath(self) -> Slots:
        constants = [path for path in own_constants(self.case) if path.is_file()]
        slots = {slot for path in constants for one in intermediate_holdings(path) for slot in one.slots}
        if self.case.forcing.uses_era5:
            kind = self.case.forcing.levels
            slots |= written_fields("single") | written_fields(kind, LEVELS[kind])
            slots |= {(name, n) for name in ("PRESSURE", "HGT") for n in LEVELS[kind] if kind == "model"}
        return frozenset(slots)


def soil_depths(slots: Slots, quantity: str) -> list[tuple[int, ...]]:
    """In cm, for T or M: the top and bottom of each layer, or else the depth of each level."""
    found = [
        one for name, _ in slots if (one := SOIL.fullmatch(name)) and (one[1] or one[4]).endswith(quantity)
    ]
    layers: set[tuple[int, ...]] = {(int(one[2]), int(one[3])) for one in found if one[1]}
    return sorted(layers or {(int(one[5]),) for one in found})
