"""A Vtable, and what ungrib makes of a GRIB field with it. See rd_grib1.F, rd_grib2.F and rrpr.F."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from wrfwind.base.errors import InputError, suggest
from wrfwind.base.text import read_text
from wrfwind.cases.builds import source_folder
from wrfwind.cases.model import Case
from wrfwind.forcing.extras import beside_case
from wrfwind.forcing.intermediate import SURFACE_LEVEL
from wrfwind.forcing.own.holdings import Slots

_LIMIT_BYTES = 1 << 20
_ANY, _BLANK = -88, -99
_LOWEST_PA = 100  # ungrib's pmin
_GRIB2_SOIL, _GRIB2_HEIGHT = 106, 103
_GRIB2_MODEL_LEVELS = (104, 105, 118, 150)
_GRIB2_SURFACES = {1, 6, 7, 10, 101, 200, *range(206, 235), *range(242, 255)}
# A field, and those from which ungrib derives it where the GRIB lacks it.
_DERIVED = {
    "HGT": ("GEOPT",),
    "SOILHGT": ("SOILGEO",),
    "RH": ("SPECHUMD", "DEWPT", "DEPR", "VAPP"),
    "SPECHUMD": ("QV",),
    "TT": ("VPTMP",),
    "PRESSURE": ("THETA",),
}


class Row(NamedTuple):
    grib1: tuple[int, int]  # parameter and type of level
    top: int
    bottom: int
    name: str
    is_written: bool  # ungrib writes only what has a description
    grib2: tuple[int, ...]  # discipline, category, number, type of level and template


@dataclass(frozen=True)
class Vtable:
    path: Path
    text: str

    @cached_property
    def rows(self) -> list[Row]:
        rows, is_inside = [], False
        for number, line in enumerate(self.text.splitlines(), 1):
            if line.startswith("-"):
                is_inside = not is_inside
            elif is_inside and line.strip() and not line.startswith("#"):
                try:
                    rows.append(_row([cell.strip() for cell in line.split("|")]))
                except (ValueError, IndexError):
                    cure = "Compare it with a Vtable of WPS."
                    raise InputError(
                        "This is not a row of a Vtable.", cure, self.path, f"line {number}"
                    ) from None
        if not rows:
            raise InputError("This is not a Vtable.", "Name one of WPS's, such as GFS.", self.path)
        return rows

    def grib1_slot(self, parameter: int, level_type: int, top: int, bottom: int) -> tuple[str, int] | None:
        """`top` and `bottom` are the two octets of the level."""
        level = (256 * top + bottom) * (100 if level_type == 100 else 1)
        for row in reversed(self._by_code.get((parameter, level_type), ())):
            if row.top in (_ANY, level) if row.bottom == _BLANK else (row.top, row.bottom) == (top, bottom):
                return row.name, level if level_type in (100, 107, 109) else SURFACE_LEVEL
        return None

    def grib2_slot(
        self, code: tuple[int, ...], level: float, layer: tuple[int, int]
    ) -> tuple[str, int] | None:
        """`code` is as in a Row, and `layer` is the top and bottom of soil in cm."""
        if not (rows := self._by_code.get(code)):
            return None
        _, _, number, level_type, _ = code
        if level_type == _GRIB2_SOIL:
            for row in self.rows:
                is_this_layer = row.top == layer[0] and row.bottom in (layer[1], _ANY, _BLANK)
                if is_this_layer and row.grib2[2:4] == (number, _GRIB2_SOIL):
                    return row.name, SURFACE_LEVEL
            return None
        if level_type in _GRIB2_MODEL_LEVELS or (level_type == 100 and level >= _LOWEST_PA):
            return rows[0].name, int(level)
        is_near_ground = level_type == _GRIB2_HEIGHT and level in (2, 10, 1000)
        return (rows[0].name, SURFACE_LEVEL) if is_near_ground or level_type in _GRIB2_SURFACES else None

    def written(self, read: Iterable[tuple[str, int]]) -> Slots:
        """What ungrib writes, if it has read these."""
        slots = set(read)
        for name, sources in reversed(_DERIVED.items()):
            slots |= {(name, level) for source, level in slots if source in sources}
        is_written = {row.name: row.is_written for row in reversed(self.rows)}
        return frozenset(slot for slot in slots if is_written.get(slot[0]))

    @cached_property
    def _by_code(self) -> dict[tuple[int, ...], list[Row]]:
        found: dict[tuple[int, ...], list[Row]] = {}
        for row in self.rows:
            for code in (row.grib1, row.grib2):
                found.setdefault(code, []).append(row)
        return found


class NoWpsHere(InputError):
    """The Vtable is one of WPS's, and WPS is not on this machine."""


def find_vtable(case: Case, name: str) -> Vtable:
    """A file beside the case, or else one of WPS's own by its name."""
    path = beside_case(case, name)
    if "/" not in name and not path.is_file():
        wps_dir = case.cluster.folder("wps_dir")
        if not (wps_dir and wps_dir.is_dir()):
            cure = "Set wps_dir in the cluster profile, or give the path of the Vtable."
            raise NoWpsHere(f"The GRIB cannot be read without WPS's Vtable {name}.", cure)
        folder = source_folder(wps_dir) / "ungrib/Variable_Tables"
        known = {one.name.removeprefix("Vtable."): one for one in sorted(folder.glob("Vtable.*"))}
        if (short := name.removeprefix("Vtable.")) not in known:
            cure = f"{suggest(short, known)} For a Vtable of your own, give its path.".strip()
            raise InputError(f"There is no Vtable.{short} here.", cure, folder)
        path = known[short]
    return Vtable(path, read_text(path, _LIMIT_BYTES, fallback="latin-1"))


def _row(cells: list[str]) -> Row:
    parameter, level_type, top, bottom = map(_number, cells[:4])
    codes = [*map(_number, cells[7:11]), int(cells[11] or 0) if cells[12:] else 0] if cells[11:] else []
    return Row((parameter, level_type), top, bottom, cells[4], bool(cells[6]), tuple(codes))


def _number(cell: str) -> int:
    return _ANY if "*" in cell else int(float(cell)) if cell else _BLANK
