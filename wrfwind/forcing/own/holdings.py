"""What one file holds, in the names that WPS uses, whether it is GRIB or an intermediate file."""

import datetime as dt
import struct
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from wrfwind.base.errors import InputError, RunError
from wrfwind.forcing.index import KeptIndex
from wrfwind.forcing.intermediate import SURFACE_LEVEL, records
from wrfwind.forcing.own.footprint import Footprint

Slots = frozenset[tuple[str, int]]  # names with their levels: Pa, a model level's number, or SURFACE_LEVEL


class HeldFields(NamedTuple):
    """The fields of one time, on one grid."""

    time: dt.datetime
    slots: Slots
    footprint: Footprint
    origin: str = ""  # which analysis or forecast they come from
    edition: int = 0


def plain_level(level: float) -> int:
    """WPS has several codes for the surface and the sea level."""
    return SURFACE_LEVEL if level >= 200_000 else round(level)


def intermediate_holdings(path: Path) -> list[HeldFields]:
    with path.open("rb") as file:
        if file.read(8) != struct.pack(">ii", 4, 5):
            cure = "Make it with ungrib and out_format = 'WPS'. Its numbers must be big-endian."
            raise InputError("It is not an intermediate file of version 5.", cure, path)
    found = defaultdict(set)
    try:
        for record in records(path):
            footprint = _footprint(record.projection_code, *record.shape, record.projection)
            found[record.time, footprint].add((record.name, plain_level(record.level)))
    except (RunError, struct.error, ValueError):
        raise InputError("It is cut short or damaged.", "Make it again, or copy it again.", path) from None
    return [HeldFields(time, frozenset(slots), footprint) for (time, footprint), slots in found.items()]


def kept_holdings(
    path: Path, cache: Path, manner: str, read: Callable[[Path], list[HeldFields]]
) -> list[HeldFields]:
    """Every run of a case asks again, so they are also kept in memory."""
    status = path.stat()
    key = (path, status.st_size, status.st_mtime_ns, manner)
    if key not in _SEEN:
        found = _INDEX.summary(path, cache / "index", read, manner)
        _SEEN[key] = [one._replace(slots=_shared(one.slots)) for one in found]
    return _SEEN[key]


@lru_cache(maxsize=256)
def _shared(slots: Slots) -> Slots:
    """One object for the thousands of times that hold the same."""
    return slots


def _to_json(holdings: Iterable[HeldFields]) -> list[dict[str, Any]]:
    return [one._asdict() | {"time": one.time.isoformat(), "slots": sorted(one.slots)} for one in holdings]


def _from_json(items: list[dict[str, Any]]) -> list[HeldFields]:
    return [
        HeldFields(
            dt.datetime.fromisoformat(item["time"]),
            frozenset(map(tuple, item["slots"])),
            Footprint(*item["footprint"]),
            item["origin"],
            item["edition"],
        )
        for item in items
    ]


_footprint = lru_cache(maxsize=64)(Footprint.of_intermediate)
_INDEX: KeptIndex[list[HeldFields]] = KeptIndex(1, _to_json, _from_json)
_SEEN: dict[tuple[Path, int, int, str], list[HeldFields]] = {}
