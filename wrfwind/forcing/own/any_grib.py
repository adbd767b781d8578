"""The fields of any centre's GRIB that a Vtable names. Only headers are read, by FM 92's octet numbers."""

import datetime as dt
import os
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from wrfwind.forcing.grib import GRIB1_INSTANTS, STEP_SECONDS, WholeMessage, frames, grib1_times, signed
from wrfwind.forcing.own.footprint import Footprint
from wrfwind.forcing.own.holdings import HeldFields
from wrfwind.forcing.own.vtables import Vtable

_CCSDS = 42
_MISSING = b"\xff" * 5
_LONGEST_SECTION = 4096  # of those before the data, as far as we read them


class Field(NamedTuple):
    offset: int
    length: int
    slot: tuple[str, int]
    whole: HeldFields  # without slots: the fields that share it can go through ungrib together
    is_ccsds: bool = False


class _Found(NamedTuple):
    slot: tuple[str, int]
    start: dt.datetime
    time: dt.datetime
    grid: bytes
    member: int | None = None
    is_ccsds: bool = False


def grib_holdings(path: Path, vtable: Vtable) -> list[HeldFields]:
    slots = defaultdict(set)
    for field in named_fields(path, vtable):
        slots[field.whole].add(field.slot)
    return [whole._replace(slots=frozenset(found)) for whole, found in slots.items()]


def named_fields(path: Path, vtable: Vtable) -> Iterator[Field]:
    footprints: dict[bytes, Footprint] = {}

    def identify(frame: WholeMessage) -> list[Field]:
        fields, edition = [], frame.head[7]
        for one in (_grib1 if edition == 1 else _grib2)(frame, vtable):
            if one.grid not in footprints:
                from wrfwind.forcing.own.grib_grids import footprint_of

                footprints[one.grid] = footprint_of(
                    os.pread(frame.descriptor, frame.length, frame.offset), path
                )
            origin = f"{one.start:%Y-%m-%d %H:%M}" + ("" if one.member is None else f", member {one.member}")
            whole = HeldFields(one.time, frozenset(), footprints[one.grid], origin, edition)
            fields.append(Field(frame.offset, frame.length, one.slot, whole, one.is_ccsds))
        return fields

    return frames(path, identify)


def _grib1(frame: WholeMessage, vtable: Vtable) -> Iterator[_Found]:
    head = frame.head
    if head[28] in GRIB1_INSTANTS and (slot := vtable.grib1_slot(*head[16:20])):
        at = 8 + int.from_bytes(head[8:11])
        grid = (
            head[at + 5 : at + min(int.from_bytes(head[at : at + 3]), 42)] if head[15] & 0x80 else head[14:15]
        )
        yield _Found(slot, *grib1_times(head), grid)


def _grib2(frame: WholeMessage, vtable: Vtable) -> Iterator[_Found]:
    """A message may hold several fields, as NCEP's pairs of winds do."""
    sections, at = {}, 16
    while at < frame.length - 4:
        start = (
            frame.head[at:]
            if at + 256 < len(frame.head)
            else os.pread(frame.descriptor, _LONGEST_SECTION, frame.offset + at)
        )
        length, number = struct.unpack_from(">IB", start)
        sections[number], at = start[:length], at + max(length, 5)
        if number == 5 and (found := _grib2_field(frame.head[6], sections, vtable)):
            yield found


def _grib2_field(discipline: int, sections: dict[int, bytes], vtable: Vtable) -> _Found | None:
    product = sections[4]
    template, category, number = struct.unpack_from(">HBB", product, 7)
    if template > 15:  # those of chemistry and satellites have another layout
        return None
    (scale, value), (next_scale, next_value) = (
        (signed(product[at : at + 1]), signed(product[at + 1 : at + 5])) for at in (23, 29)
    )
    level = 0 if product[23:28] == _MISSING else value / 10**scale
    # Where a layer has no bottom, ungrib takes the digits of its top for both.
    layer = (
        (value, scale)
        if product[29:34] == _MISSING
        else (round(100 * level), round(100 * next_value / 10**next_scale))
    )
    if not (slot := vtable.grib2_slot((discipline, category, number, product[22], template), level, layer)):
        return None
    start = dt.datetime(*struct.unpack_from(">H5B", sections[1], 12))
    time = start + dt.timedelta(seconds=signed(product[18:22]) * STEP_SECONDS[product[17]])
    member = product[35] if template in (1, 11) else None
    return _Found(slot, start, time, sections[3][:100], member, int.from_bytes(sections[5][9:11]) == _CCSDS)
