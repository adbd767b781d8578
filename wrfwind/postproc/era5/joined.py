"""ERA5 as columns of air, whichever files its variables and times are spread over."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.projection import map_crs
from wrfwind.postproc import clock, kept
from wrfwind.postproc.columns import (
    SURFACE,
    Columns,
    Profile,
    column_name,
    instants,
    series_table,
)
from wrfwind.postproc.era5.choosing import instants_among
from wrfwind.postproc.era5.field import Box, Era5Field
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.protocol import Frame
from wrfwind.postproc.readers.in_memory import IN_MEMORY
from wrfwind.wind import air, hydrostatic, vectors
from wrfwind.wind.vectors import signed_degrees

_WINDS = (
    (SURFACE, ("u10", "v10")),
    (100.0, ("u100", "v100")),
    (100.0, ("ws100", "wd100")),
    (100.0, ("ws100",)),
)
_PLAUSIBLE = {"sp": (2e4, 1.2e5), "t2m": (150, 400), "d2m": (150, 400)}
_PACKING_ERROR = {"sp": 5.0}  # Pa; for the others 0.03 m/s, K or degrees
_CELLS_AT_ONCE = 2_000_000
_EVERYWHERE = (slice(None), slice(None))


class Era5Times:
    """Stands for the files that hold some times, as a WrfFile does for its frames."""

    pruned = False

    def __init__(self, paths: Sequence[Path], shape: tuple[int, ...]) -> None:
        self.path, self.shape = paths[0], shape
        self.mark = kept.digest([(path.name, kept.file_mark(path)) for path in paths if path != IN_MEMORY])


class Era5:
    """The fields of several files as one set, south to north and west to east."""

    def __init__(self, fields: list[Era5Field], first: Path) -> None:
        fields, self.notes = instants_among(fields)
        names = {field.name for field in fields}
        self.winds = {height: pair for height, pair in reversed(_WINDS) if names.issuperset(pair)}
        if not self.winds:
            problem = f"It has no wind at 10 or 100 m{', only ' + ', '.join(sorted(names)) if names else ''}."
            raise InputError(problem, "Give ERA5 single levels with u10 and v10, or u100 and v100.", first)
        self.has_directions = all(len(pair) == 2 for pair in self.winds.values())
        self.air = [name for name in ("sp", "t2m", "d2m") if name in names and names >= {"sp", "t2m"}]
        self.names = [name for pair in self.winds.values() for name in pair] + self.air
        self.fields = [field for field in fields if field.name in self.names]
        self.path = self.fields[0].path
        self._lay_out(self.fields[0])
        by_name = [np.concatenate([f.times for f in self.fields if f.name == name]) for name in self.names]
        every = clock.distinct(np.concatenate(by_name))
        self.times = every[np.all([clock.among(every, np.sort(times)) for times in by_name], axis=0)]
        if len(self.times) < len(every):
            self.notes.append(
                f"{len(every) - len(self.times):,} times of ERA5 lack some variables, and are left out."
            )
        if self.air and "d2m" not in self.air:
            self.notes.append("The ERA5 files have no d2m, so density is that of dry air.")

    def _lay_out(self, first: Era5Field) -> None:
        for field in self.fields:
            same_size = (len(field.lat), len(field.lon)) == (len(first.lat), len(first.lon))
            if (
                not same_size
                or np.abs([*(field.lat - first.lat), *signed_degrees(field.lon - first.lon)]).max() > 1e-3
            ):
                problem = f"Its grid is not that of {first.path}."
                raise InputError(problem, "Give ERA5 files of one area.", field.path, field.name)
        self._rows = np.argsort(first.lat)
        # The western edge is after the widest jump in longitude, wherever the file puts its seam.
        around = np.argsort(signed_degrees(first.lon))
        jumps = np.diff(signed_degrees(first.lon)[around], prepend=signed_degrees(first.lon).max() - 360)
        self._columns = np.roll(around, -int(np.argmax(np.round(jumps, 3))))
        lon, lat = np.meshgrid(signed_degrees(first.lon)[self._columns], first.lat[self._rows])
        self.ground = Ground(lat, lon, map_crs("lat-lon", 0, 0, 0).to_wkt())

    def reachable(self, heights: Iterable[float]) -> tuple[float, ...]:
        return tuple(height for height in heights if min(self.winds) <= height <= max(self.winds))

    def frames(self, counted: clock.Counted) -> list[Frame]:
        times = self.times[counted.mask(self.times, None)]
        holders: list[set[Path]] = [set() for _ in times]
        for field in self.fields:
            for number in np.flatnonzero(np.isin(times, field.times)):
                holders[number].add(field.path)
        files = {
            paths: Era5Times(sorted(paths), self.ground.lat.shape) for paths in set(map(frozenset, holders))
        }
        return [
            Frame(int(time), files[frozenset(paths)], 0) for time, paths in zip(times, holders, strict=True)
        ]

    def scenes(self, frames: Sequence[Frame]) -> Iterator[Any]:
        at_once = max(_CELLS_AT_ONCE // self.ground.lat.size, 1)
        for first in range(0, len(frames), at_once):
            yield from _Era5Scene(self, frames[first : first + at_once]).each()

    def columns(self, times: np.ndarray, cell: int | None = None) -> Columns:
        """The columns of every cell or of one, time after time."""
        values = {name: self._read(name, times, cell).ravel() for name in self.names}
        levels = {}
        for height, (first, *second) in sorted(self.winds.items()):
            u, v = values[first], values[second[0]] if second else 0 * values[first]
            u, v = vectors.components(u, v) if first == "ws100" else (u, v)
            levels[height] = Profile.flat(height, u, v, _density(values, height))
        surface, aloft = levels.get(SURFACE), levels.get(100.0)
        return Columns(surface, surface.under(aloft) if surface and aloft else aloft)

    def table(
        self, times: np.ndarray, cell: int, heights: Sequence[float], interpolation: str
    ) -> pd.DataFrame:
        """One cell's series, in the columns that the files allow."""
        columns, heights = self.columns(times, cell), self.reachable(heights)
        table = series_table(times, {h: instants(columns.wind_at(h, interpolation)) for h in heights})
        unknown = [
            column_name(name, height) for name in ("air_density", "wpd") for height in heights if not self.air
        ]
        unknown += [
            column_name("wind_direction", h) for h in heights if h > SURFACE and not self.has_directions
        ]
        return table.drop(columns=unknown)

    def _read(self, name: str, times: np.ndarray, cell: int | None) -> np.ndarray:
        box: Box = _EVERYWHERE
        if cell is not None:
            j, i = divmod(cell, len(self._columns))
            box = (slice(self._rows[j], self._rows[j] + 1), slice(self._columns[i], self._columns[i] + 1))
        out = np.empty((len(times), *(self.ground.lat.shape if cell is None else (1, 1))), np.float32)
        holders: np.ndarray = np.full(len(times), None)
        least, most = _PLAUSIBLE.get(name, (-400, 400))
        for field in self.fields:
            if field.name == name and (positions := np.flatnonzero(clock.among(field.times, times))).size:
                values = field.read(positions, box)
                if not (sound := (least <= values) & (values <= most)).all():
                    time = clock.stamp(field.times[positions[np.argwhere(~sound)[0, 0]]])
                    problem = f"{name} is {values[~sound][0]:g}, which is missing or not in SI units."
                    raise InputError(
                        problem,
                        "Download it again, or leave this time out with --since or --until.",
                        field.path,
                        time,
                    )
                _place(values, np.searchsorted(times, field.times[positions]), field, times, out, holders)
        return out[:, self._rows][:, :, self._columns] if cell is None else out


class _Era5Scene:
    """Many times are read and interpolated at once, since one time has few cells."""

    def __init__(self, era5: Era5, frames: Sequence[Frame]) -> None:
        self._frames, self._columns = frames, era5.columns(np.array([frame.time for frame in frames]))
        self.rotation = np.repeat(np.array([[0], [1]], np.float32), era5.ground.lat.size, axis=1)
        self._winds: dict[Any, np.ndarray] = {}

    def each(self) -> Iterator["_Era5Scene"]:
        for number, frame in enumerate(self._frames):
            self._number, self.frame = number, frame
            yield self

    def winds(self, heights: Sequence[float], interpolation: str) -> np.ndarray:
        if (key := (*heights, interpolation)) not in self._winds:
            winds = [self._columns.wind_at(height, interpolation) for height in heights]
            by_frame = np.reshape(winds, (len(winds), 5, len(self._frames), -1))
            self._winds[key] = np.moveaxis(by_frame, 2, 0).copy()
        return self._winds[key][self._number]


def _place(
    values: np.ndarray,
    slots: np.ndarray,
    field: Era5Field,
    times: np.ndarray,
    out: np.ndarray,
    holders: np.ndarray,
) -> None:
    """A time may come twice, as where downloads overlap, if its values agree to within their packing."""
    if not holders[slots].any() and len(clock.distinct(slots)) == len(slots):
        out[slots], holders[slots] = values, field.path
        return
    for slot, plane in zip(slots, values, strict=True):
        if holders[slot] and np.abs(plane - out[slot]).max() > _PACKING_ERROR.get(field.name, 0.03):
            where = "It holds" if holders[slot] == field.path else f"It and {holders[slot]} hold"
            cure = (
                "They may be ERA5 and the provisional ERA5T, or an analysis and a forecast. Give only one. "
                "In GRIB, grib_ls -p expver,dataType shows the kinds, and grib_copy -w selects one."
            )
            problem = f"{where} two different fields of {field.name} for one time."
            raise InputError(problem, cure, field.path, clock.stamp(times[slot]))
        out[slot] = np.maximum(plane, out[slot]) if holders[slot] else plane  # the same in any order
        holders[slot] = field.path


def _density(values: dict[str, np.ndarray], height: float) -> np.ndarray | float:
    if "sp" not in values:
        return air.STANDARD_DENSITY
    moisture = hydrostatic.mixing_ratio_at_dew_point(values["d2m"], values["sp"]) if "d2m" in values else 0.0
    return hydrostatic.density_aloft(values["sp"].astype(float), values["t2m"], moisture, height)
