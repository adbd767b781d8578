"""Fields that some GRIB holds twice. Equal copies are harmless, and order must not choose between others."""

import contextlib
import datetime as dt
import hashlib
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from wrfwind.base.files import write_text
from wrfwind.forcing.fields import ForcingField, Kind, Slot
from wrfwind.forcing.grib import STATISTICS, Message, read_message, scan
from wrfwind.forcing.inventory import Content, GribInventory, slots_of

Located = tuple[Path, Message]


def messages_at(paths: Sequence[Path], kind: Kind, times: Collection[dt.datetime]) -> Iterator[Located]:
    """Those that WPS may be given: never a mean or a spread."""
    for path in paths:
        for message in scan(path):
            if message.kind == kind and message.time in times and message.encoding.nature not in STATISTICS:
                yield path, message


def first_conflict(
    held: GribInventory, kind: Kind, times: Sequence[dt.datetime], fields: Sequence[ForcingField]
) -> tuple[Located, Located] | None:
    """Two messages with different values for one field, level and time."""
    doubled = {time for time in times if _overlap([content for _, content in held.at(kind, time)])}
    paths = held.files(kind, sorted(doubled))
    names = [field.name for field in fields]
    agreed = _mark_of_agreement(held, paths, (kind, names, sorted(doubled)))
    if not doubled or agreed.exists():
        return None
    seen: dict[tuple[dt.datetime, Slot], Located] = {}
    for this in messages_at(paths, kind, doubled):
        first = seen.setdefault((this[1].time, this[1].slot), this)
        if first is not this and this[1].slot[0] in names and not _agree(first, this):
            return first, this
    with contextlib.suppress(OSError):  # it only saves time
        write_text(agreed, "")
    return None


def _overlap(contents: list[Content]) -> bool:
    if any(content.repeated for content in contents):
        return True
    return len(contents) > 1 and sum(len(content.slots) for content in contents) > len(slots_of(contents))


def _mark_of_agreement(held: GribInventory, paths: list[Path], compared: object) -> Path:
    """An empty file, named for what was compared, so that a large overlap is read only once."""
    stamps = [(str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    digest = hashlib.sha256(ascii((stamps, compared)).encode()).hexdigest()
    return held.index_folder / f"{digest[:32]}.agree"


def _agree(one: Located, other: Located) -> bool:
    first, second = (read_message(path, at.offset, at.length) for path, at in (one, other))
    if first == second:
        return True
    from wrfwind.forcing.codes import same_values

    # Copies on different grids are refused as that, unless the grid is one that the run does not use.
    return one[1].encoding.grid != other[1].encoding.grid or same_values(first, second, other[0])
