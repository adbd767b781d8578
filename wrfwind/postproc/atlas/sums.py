"""An atlas as sums over frames. Sums of any two sets of frames add to those of both."""

from collections.abc import Iterable, Sequence

import numpy as np

from wrfwind.postproc import clock, kernel
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.atlas.sections import SECTION_HEIGHTS, section_wpd
from wrfwind.postproc.columns import Columns
from wrfwind.postproc.era5.source import Era5
from wrfwind.postproc.frames import Frame
from wrfwind.postproc.wrf.diagnostics import sum_diagnostics
from wrfwind.postproc.wrf.wrfout import Scene

HOURLY = ("speed", "speed squared", "wpd")  # rows of "hour H", on (height, row, cell)
TOTALS = ("speed cubed", "wpd squared", "density", "east", "north", "speed per log height")  # of "totals"
_ERA5_CELLS_AT_ONCE = 2_000_000

Sums = dict[str, np.ndarray]


def merge(into: Sums, other: Sums) -> None:
    """Add `other`, whose arrays `into` may take over."""
    for name, values in other.items():
        if name in into:
            into[name] += values
        else:
            into[name] = np.require(values, requirements="W")


def sum_wrf(recipe: Recipe, paths: Sequence[np.ndarray], frames: Sequence[Frame]) -> Sums:
    """`paths` holds the cells of each of the recipe's sections."""
    sums: Sums = {}
    scene = Scene()
    for frame in scene.each(frames):
        winds = _winds(scene.columns(recipe.heights), recipe, frame, scene.place)
        _add_frame(sums, recipe, frame, winds, scene.rotation)
        hour = clock.local_hour(frame.time, recipe.utc_offset)
        due = [number for number, section in enumerate(recipe.sections) if section.hour == hour]
        if due:
            columns = scene.columns(SECTION_HEIGHTS, np.concatenate([paths[number] for number in due]))
            ends = np.cumsum([len(paths[number]) for number in due])
            parts = np.split(section_wpd(columns, recipe.interpolation), ends[:-1], axis=1)
            merge(sums, {f"section {number}": part for number, part in zip(due, parts, strict=True)})
    return sums | sum_diagnostics(recipe.diagnostics, recipe.wrf_python, frames)


def sum_era5(recipe: Recipe, era5: Era5, frames: Sequence[Frame]) -> Sums:
    sums: Sums = {}
    cells = era5.ground.lat.size
    unturned = np.array([np.zeros(cells), np.ones(cells)], np.float32)
    at_once = max(_ERA5_CELLS_AT_ONCE // cells, 1)
    for first in range(0, len(frames), at_once):
        some = frames[first : first + at_once]
        winds = _winds(era5.columns(np.array([frame.time for frame in some])), recipe, some[0], "")
        by_frame = np.moveaxis(np.reshape(winds, (len(winds), -1, len(some), cells)), 2, 0).copy()
        for frame, its_winds in zip(some, by_frame, strict=True):
            _add_frame(sums, recipe, frame, its_winds, unturned)
    return sums


def _winds(columns: Columns, recipe: Recipe, frame: Frame, place: str) -> list[np.ndarray]:
    winds = [columns.wind_at(height, recipe.interpolation) for height in recipe.heights]
    for height, wind in zip(recipe.heights, winds, strict=True):
        if np.isnan(wind[0].max()):
            raise columns.out_of_reach(height, int(np.isnan(wind[0]).argmax()), frame.file.path, place)
    return winds


def _add_frame(
    sums: Sums, recipe: Recipe, frame: Frame, winds: Iterable[np.ndarray], rotation: np.ndarray
) -> None:
    def room(name: str, *rows: int, dtype: type = np.float64) -> np.ndarray:
        if name not in sums:
            sums[name] = np.zeros((len(recipe.heights), *rows, rotation.shape[1]), dtype)
        return sums[name]

    hourly = room(f"hour {clock.local_hour(frame.time, recipe.utc_offset)}", len(HOURLY))
    totals, sector_speeds = room("totals", len(TOTALS)), room("sector speeds", kernel.SECTORS)
    sector_frames = room("sector frames", kernel.SECTORS, dtype=np.int32)
    for level, wind in enumerate(winds):
        kernel.accumulate(
            wind, rotation, hourly[level], totals[level], sector_frames[level], sector_speeds[level]
        )
        if recipe.turbine:
            room("capacity")[level] += recipe.turbine.power(wind[0], wind[3]) / recipe.turbine.rated_power
