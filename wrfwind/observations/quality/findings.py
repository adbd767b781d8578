"""What quality control removed and chose, as data and in sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wrfwind.base.words import counted, listed
from wrfwind.observations.quality.cups import FLAGS
from wrfwind.observations.quality.mast import MastLevel

Row = dict[str, Any]


def removed(levels: list[MastLevel]) -> list[Row]:
    """A row for each sensor and reason. A sensor that several heights share is listed once."""
    rows: dict[tuple[Any, ...], Row] = {}
    for level in levels:
        found = [
            ("speed", cup.name, FLAGS[code - 1], cup.flags == code)
            for cup in level.cups
            for code in np.unique(cup.flags[cup.flags > 0])
        ]
        found += [(name, name, "impossible or stuck", chosen) for name, chosen in level.faulty.items()]
        for quantity, sensor, reason, chosen in found:
            times, height = level.line.times[chosen], level.height if quantity.startswith("speed") else None
            row = {"quantity": quantity, "sensor": sensor, "height": height, "reason": reason}
            row |= {"records": len(times), "start": times[0], "end": times[-1]}
            rows.setdefault(tuple(row.values()), row)
    return list(rows.values())


def booms(levels: list[MastLevel]) -> list[Row]:
    """A row for each anemometer that shares its height with another."""
    return [
        {
            "sensor": cup.name,
            "height": level.height,
            "boom": cup.boom,
            "shadowed": level.booms.shadows(index),
            "records_used": int(np.sum((level.booms.used == index) & ~np.isnan(level.columns["speed"]))),
        }
        for level in levels
        if level.booms
        for index, cup in enumerate(level.cups)
    ]


def sector_names(sectors: list[list[int]]) -> str:
    return listed([f"{first}° to {last}°" for first, last in sectors])


def sentences(levels: list[MastLevel], gone: list[Row], elevation: float | None) -> Iterator[str]:
    """The speeds that the main height lost are counted elsewhere."""
    for row in gone:
        span = f"from {row['start']:%Y-%m-%d %H:%M} to {row['end']:%Y-%m-%d %H:%M} UTC"
        if row["quantity"] != "speed":
            doubt = f" Check the elevation too, which is {elevation:g} m." if elevation else ""
            yield (
                f"Quality control left out {counted(row['records'], 'value')} of {row['quantity']} that "
                f"cannot be true or are stuck, {span}.{doubt * (row['quantity'] == 'pressure')}"
            )
        elif row["reason"] == "icing" or (row["reason"] == "stuck" and (levels[1:] or levels[0].booms)):
            state = "shows icing" if row["reason"] == "icing" else "is stuck"
            yield f"The anemometer {row['sensor']!r} {state} in {counted(row['records'], 'record')}, {span}."
    for level in levels:
        for name in level.strangers:
            yield f"{name!r} does not agree with {level.cups[0].name!r}, so it was not used as a second boom."
        if level.booms:
            place = f"At {level.height:g} m" if level.height else "At one height"
            wakes = [
                f"{cup.name!r} for wind from {sector_names(sectors)}"
                for index, cup in enumerate(level.cups)
                if (sectors := level.booms.shadows(index))
            ]
            if wakes:
                yield f"{place}, the tower shadows {', and '.join(wakes)}. The one in free air was used."
            yield from (f"{place}: {note}" for note in level.booms.notes)
