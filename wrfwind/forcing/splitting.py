"""GRIB as ungrib needs it: one kind of level and one time in each file, simply packed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from string import ascii_uppercase

from wrfwind.base.errors import InputError
from wrfwind.forcing.coverage import invariant_sources
from wrfwind.forcing.duplicates import Located, messages_at
from wrfwind.forcing.fields import FORCING, LEVELS, Kind, Slot
from wrfwind.forcing.grib import Message, read_message, redated
from wrfwind.forcing.inventory import GribInventory


def split_by_time(
    held: GribInventory, kind: Kind, times: Sequence[dt.datetime], levels: tuple[int, ...], folder: Path
) -> None:
    """Write GRIBFILE.AAA and onwards. Of a longer GRIB2 file, ungrib would write only the first time."""
    wanted = {(field.name, level) for field in FORCING[kind] for level in levels}
    located = _locate(held.files(kind, times), kind, set(times))
    invariants = {
        slot: _read(*_locate([path], kind, {time})[time][slot])
        for slot, (path, time) in (invariant_sources(held, times) if kind == "single" else {}).items()
    }
    for time, name in zip(times, _grib_names(), strict=False):
        with (folder / name).open("wb") as file:
            file.writelines(_read(*where) for slot, where in located[time].items() if slot in wanted)
            file.writelines(
                redated(data, time) for slot, data in invariants.items() if slot not in located[time]
            )


def coefficient_table(held: GribInventory, time: dt.datetime) -> str:
    """ecmwf_coeffs for calc_ecmwf_p, from the model levels' own headers."""
    from wrfwind.forcing.codes import level_coefficients

    path, message = next(messages_at(held.files("model", [time]), "model", {time}))
    rows = level_coefficients(_read(path, message), path)
    if len(rows) != len(LEVELS["model"]) + 1:
        problem = f"It has the coefficients of {len(rows)} half levels, and ERA5 has 138."
        raise InputError(problem, "Use the GRIB as it was downloaded. Some tools drop its pv key.", path)
    return "".join(f"{number} {a:.6f} {b:.10f}\n" for number, (a, b) in enumerate(rows))


def _locate(paths: list[Path], kind: Kind, times: set[dt.datetime]) -> dict[dt.datetime, dict[Slot, Located]]:
    """Any copy of a field will do, since the checks have seen that all agree."""
    located: dict[dt.datetime, dict[Slot, Located]] = defaultdict(dict)
    for path, message in messages_at(paths, kind, times):
        located[message.time].setdefault(message.slot, (path, message))
    return located


def _read(path: Path, message: Message) -> bytes:
    data = read_message(path, message.offset, message.length)
    if message.encoding.packing == "simple":
        return data
    from wrfwind.forcing.codes import simply_packed

    return simply_packed(data, path)


def _grib_names() -> Iterator[str]:
    return (f"GRIBFILE.{''.join(letters)}" for letters in product(ascii_uppercase, repeat=3))
