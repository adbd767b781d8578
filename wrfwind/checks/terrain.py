"""Does a case's terrain reach its domains? Where it does not, geogrid uses WPS's own heights in silence."""

import math
from collections.abc import Iterator

import numpy as np

from wrfwind.base.errors import InputError, Problem
from wrfwind.base.words import listed
from wrfwind.cases.geometry import Grid, grids
from wrfwind.cases.model import Case
from wrfwind.terrain.dataset import TILE, Lattice, read_terrain
from wrfwind.wind.vectors import signed_degrees

_KEY = ("terrain",)
_MOST_POINTS = 500  # along a side of a domain: still dozens to a tile


def terrain_problems(case: Case) -> Iterator[Problem]:
    if not case.terrain:
        return
    try:
        terrain = read_terrain(case.terrain)
    except InputError as error:
        yield error.as_problem(_KEY)
        return
    if terrain is None or not (domains := grids(case)):
        return
    finest = min(domains, key=lambda grid: grid.spacing_m)
    needed = _tiles_under(finest, terrain.lattice)
    absent = needed - set(terrain.tiles)
    if absent == needed:
        message = f"The terrain in {case.terrain} lies outside {finest.name}."
        yield Problem("error", _KEY, message, "Convert tiles that cover it with wrfwind terrain.")
    elif absent:
        names = listed(sorted({_srtm_name(*terrain.lattice.corner(*tile)) for tile in absent}), most=8)
        message = f"The terrain lacks part of {finest.name} ({names}), so WPS's own heights are used there."
        yield Problem("warning", _KEY, message, "Unless that is all sea, add those tiles and convert again.")


def _tiles_under(grid: Grid, lattice: Lattice) -> set[tuple[int, int]]:
    sides = (np.linspace(0, points - 2, min(points - 1, _MOST_POINTS)) for points in (grid.e_we, grid.e_sn))
    lat, lon = grid.position(*np.meshgrid(*sides))
    size = TILE * lattice.step
    columns, rows = np.floor((lon - lattice.west) % 360 / size), np.floor((lat - lattice.south) / size)
    return {(int(tile.real), int(tile.imag)) for tile in np.unique(columns + 1j * rows)}


def _srtm_name(lat: float, lon: float) -> str:
    south, west = math.floor(lat + 1e-9), signed_degrees(math.floor(lon + 1e-9))
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}"
