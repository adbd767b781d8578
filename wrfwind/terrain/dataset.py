"""A terrain data set on disk: geogrid's index and tiles, and our record of them."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError
from wrfwind.base.files import write_text
from wrfwind.base.words import counted

TERRAIN_FORMAT = 1
RECORD = "terrain.json"
ENTRY = "GEOGRID.TBL.entry"
TILE = 1200  # points along a tile's edge: one degree of SRTM at 3 arcseconds
BORDER = 3  # points that a tile repeats from its neighbours, for interpolation across the seam
MISSING = -9999  # not SRTM's -32768, which geogrid reads as +32768


@dataclass(frozen=True)
class Lattice:
    """Points at multiples of a spacing, counted from a whole degree in the south-west."""

    arcseconds: int
    south: int
    west: int
    digits: int = 5  # in a tile's name

    @property
    def step(self) -> float:
        return self.arcseconds / 3600

    def tile_name(self, column: int, row: int) -> str:
        spans = (f"{at * TILE + 1:0{self.digits}}-{(at + 1) * TILE:0{self.digits}}" for at in (column, row))
        return ".".join(spans)

    def corner(self, column: int, row: int) -> tuple[float, float]:
        """Latitude and longitude of a tile's south-west point."""
        return self.south + row * TILE * self.step, self.west + column * TILE * self.step


@dataclass(frozen=True, repr=False)
class Terrain(Displayed):
    """What `wrfwind terrain` made. Counts are of points, and heights are in m."""

    lattice: Lattice
    tiles: list[tuple[int, int]]  # column and row
    lowest: int
    highest: int
    voids_filled: int
    set_to_sea: int
    left_empty: int
    sources: list[str]
    notes: list[str]

    def brief(self) -> Brief:
        size = f"{counted(len(self.tiles), 'tile')} at {self.lattice.arcseconds} arcseconds"
        counts = (f"{count:,}" for count in (self.voids_filled, self.set_to_sea, self.left_empty))
        rows = [(f"Points {what}", next(counts)) for what in ("interpolated", "set to sea", "left empty")]
        return Brief(f"The terrain has {size}, from {self.lowest} to {self.highest} m high.", (), rows)


def table_entry(path_line: str, priority: int) -> str:
    """For GEOGRID.TBL: cell means, smoothed as WPS smooths its own heights."""
    return (
        "name = HGT_M\n"
        f"        priority = {priority}\n"
        "        dest_type = continuous\n"
        "        interp_option = default:average_gcell(4.0)+four_pt+average_4pt\n"
        f"        {path_line}\n"
    )


def write_description(folder: Path, terrain: Terrain, name: str) -> None:
    lattice = terrain.lattice
    index = {
        "type": "continuous",
        "signed": "yes",
        "projection": "regular_ll",
        "dx": f"{lattice.step:.12f}",
        "dy": f"{lattice.step:.12f}",
        "known_x": 1.0,
        "known_y": 1.0,
        "known_lat": float(lattice.south),
        "known_lon": float(lattice.west),
        "wordsize": 2,
        "tile_x": TILE,
        "tile_y": TILE,
        "tile_z": 1,
        "tile_bdr": BORDER,
        "missing_value": float(MISSING),
        **({"filename_digits": lattice.digits} if lattice.digits != 5 else {}),
        "units": '"meters MSL"',
        "description": f'"Terrain height at {lattice.arcseconds} arcseconds"',
    }
    write_text(folder / "index", "".join(f"{key} = {value}\n" for key, value in index.items()))
    rule = "=" * 31 + "\n"
    write_text(folder / ENTRY, table_entry(f"rel_path = default:{name}/", 2) + rule)
    write_text(folder / RECORD, json.dumps({"format": TERRAIN_FORMAT, **asdict(terrain)}) + "\n")


def is_part_of_dataset(name: str) -> bool:
    return name in ("index", ENTRY, RECORD) or bool(re.fullmatch(r"\d+-\d+\.\d+-\d+", name))


def read_terrain(folder: Path) -> Terrain | None:
    """The record of a data set whose tiles are all there. None for one that another tool made."""
    if not (folder / "index").is_file():
        raise InputError("This folder has no index for geogrid.", "Make it with wrfwind terrain.", folder)
    if not (folder / RECORD).is_file():
        return None
    again = "Make it again with wrfwind terrain."
    try:
        record = json.loads((folder / RECORD).read_bytes())
        if record.pop("format") != TERRAIN_FORMAT:
            raise InputError("A newer wrfwind made this terrain.", "Upgrade wrfwind.", folder)
        parts = {"lattice": Lattice(**record["lattice"]), "tiles": list(map(tuple, record["tiles"]))}
        terrain = Terrain(**(record | parts))
        paths = [folder / terrain.lattice.tile_name(*tile) for tile in terrain.tiles]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("It is damaged.", again, folder / RECORD) from None
    for path in paths:
        if not path.is_file() or path.stat().st_size != 2 * (TILE + 2 * BORDER) ** 2:
            raise InputError("This tile is missing or cut short.", again, path)
    return terrain
