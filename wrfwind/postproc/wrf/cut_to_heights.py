"""WRF output that was cut down to u and v at fixed heights above ground, as in the WFIP2 campaign."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.files import files_beneath
from wrfwind.postproc import clock
from wrfwind.postproc.columns import SURFACE, series_table
from wrfwind.postproc.ground import Ground, Point
from wrfwind.postproc.point_series import Series, SeriesSettings, expected_spans
from wrfwind.postproc.protocol import Given, GridFrames, OutputChoice
from wrfwind.postproc.readers import is_netcdf, open_reader
from wrfwind.postproc.readers.in_memory import IN_MEMORY
from wrfwind.postproc.readers.plain import LIBRARY, DamagedFile, damaged
from wrfwind.wind.distance import distance_km
from wrfwind.wind.rotor import speed_at
from wrfwind.wind.vectors import signed_degrees

if TYPE_CHECKING:
    import xarray as xr

_WINDS = (("u", "v"), ("U", "V"), ("ua", "va"))
_HEIGHTS = ("level", "height", "z", "lev", "interp_level")
_METRES = {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1000}
_SPEED_UNIT = re.compile(r"m(eters?|etres?)?[ .]?(/ ?s(ec)?|s(\^|\*\*)?-1|per second)", re.IGNORECASE)
_HIGHEST, _MOST_HEIGHTS = 20_000, 500
_FASTEST = 150  # m/s
_SEARCHED = 50  # files of a folder, for one that shows what it holds


class CutWind(NamedTuple):
    """One file's wind at one cell. `wind` is u and v on (time, height)."""

    path: Path
    seconds: np.ndarray
    heights: np.ndarray
    wind: np.ndarray
    cell: dict[str, Any]
    notes: list[str]


class CutToHeights:
    """It serves series only: such files have no density, and often no projection, for an atlas."""

    model, is_reference = "", False

    def __init__(self, files: Sequence[Given], choice: OutputChoice) -> None:
        self.choice, self.files = choice, dict[str, list[Given]]()
        for file in files:
            named = re.search(r"(?<![a-z])d\d\d(?!\d)", _path(file).name)
            self.files.setdefault(named[0] if named else "d01", []).append(file)
        with _opened(next(filter(_is_cut, files))) as (dataset, path):
            self.heights = _heights(dataset, path)[1]

    @classmethod
    def find(cls, inputs: Sequence[Given], choice: OutputChoice, stack: ExitStack) -> "CutToHeights | None":
        if not any(map(_is_cut, islice(_netcdf_files(inputs, _SEARCHED), 2))):
            return None
        return cls(list(_netcdf_files(inputs)), choice)

    @property
    def domains(self) -> list[str]:
        return sorted(self.files)

    @property
    def has_surface(self) -> bool:
        return bool(self.reachable([SURFACE]))

    @property
    def attributes(self) -> dict[str, Any]:
        return {}

    def reachable(self, heights: Sequence[float]) -> tuple[float, ...]:
        return tuple(height for height in heights if self.heights.min() <= height <= self.heights.max())

    def grid_frames(self, domain: str, heights: Sequence[float]) -> GridFrames | None:
        problem = "It holds only u and v at fixed heights, and an atlas needs whole wrfout files."
        cure = "Use it with `wrfwind compare`, or with `wrfwind series --point`."
        raise InputError(problem, cure, _path(self.files[domain][0]))

    def series(self, points: Sequence[Point], settings: SeriesSettings, notes: list[str]) -> list[Series]:
        found = []
        for point in points:
            refusals = []
            for domain in self.domains:
                try:
                    pieces = self._pieces(domain, point, notes)
                except OutsideGrid as refusal:
                    refusals.append(refusal)
                    continue
                found += [self._joined(pieces, domain, point, settings)] if pieces else []
            if len(refusals) == len(self.domains):
                raise refusals[0]
        return found

    def _pieces(self, domain: str, point: Point, notes: list[str]) -> list[CutWind]:
        pieces = []
        for file in self.files[domain]:
            try:
                pieces.append(_piece(file, point, self.choice.counted))
            except DamagedFile as error:
                if not self.choice.skip_damaged:
                    raise
                notes.append(f"{error.file} is left out. {error.problem}")
        return pieces

    def _joined(self, pieces: list[CutWind], domain: str, point: Point, settings: SeriesSettings) -> Series:
        first, cure = pieces[0], "Give the files of one run at a time."
        for piece in pieces:
            if piece.cell != first.cell or not np.array_equal(piece.heights, first.heights):
                raise InputError(f"Its grid or its heights are not those of {first.path}.", cure, piece.path)
        wind = np.concatenate([piece.wind for piece in pieces], axis=1)
        seconds, once, again = np.unique(np.concatenate([piece.seconds for piece in pieces]), True, True)
        if (
            odd := np.flatnonzero(~np.isclose(wind, wind[:, once][:, again], equal_nan=True).all((0, 2)))
        ).size:
            paths = [piece.path for piece in pieces for _ in piece.seconds]
            when = clock.stamp(seconds[again[odd[0]]])
            problem = f"It has another wind at {when} than {paths[once[again[odd[0]]]]} has."
            raise InputError(problem, cure, paths[odd[0]])
        u, v = wind[:, once]
        rows = {height: np.full((5, len(seconds)), np.nan) for height in settings.heights}
        for height in self.reachable(settings.heights):
            for row, values in enumerate((np.hypot(u, v), u, v)):
                rows[height][row] = speed_at(first.heights, values, height, settings.interpolation == "log")
        gaps = clock.gaps(seconds, clock.usual_step(seconds), expected_spans(seconds, self.choice.counted))
        labels = {"model": "", "station": point.name, "domain": domain}
        return Series(series_table(seconds, rows), labels, "wrfout", first.cell, first.notes, gaps)


class OutsideGrid(InputError):
    """No cell of a file holds the point."""


def _path(file: Given) -> Path:
    return file if isinstance(file, Path) else Path(file.encoding.get("source", IN_MEMORY))


def _netcdf_files(inputs: Sequence[Given], most: int | None = None) -> Iterator[Given]:
    """In a folder that has files named wrfout, only those count."""
    for given in inputs:
        if isinstance(given, Path) and given.is_dir():
            files = [path for path in islice(files_beneath(given), most) if path.is_file()]
            named = [path for path in files if path.name.startswith("wrfout") and "Ready" not in path.name]
            yield from (
                path for path in named or files if is_netcdf(path) or (named and path.suffix == ".nc")
            )
        else:
            yield given


def _is_cut(file: Given) -> bool:
    if isinstance(file, Path) and not is_netcdf(file):
        return False
    try:
        with open_reader(file) as reader:
            if reader.shape("PH") or len(grid := reader.shape("XLAT") or ()) < 2:
                return False
            levels = [shape for name in _HEIGHTS if (shape := reader.shape(name))]
            winds = [shape[-3:] for u, v in _WINDS if (shape := reader.shape(u)) and shape == reader.shape(v)]
            return any((*level, *grid[-2:]) in winds for level in levels)
    except DamagedFile:
        return False


@contextmanager
def _opened(file: Given) -> Iterator[tuple["xr.Dataset", Path]]:
    import xarray as xr

    try:
        if isinstance(file, Path):
            with open_reader(file):  # refuses a classic file that is cut short, which the library fills in
                pass
        with (
            LIBRARY,
            (
                xr.open_dataset(file, engine="netcdf4", decode_times=False)
                if isinstance(file, Path)
                else nullcontext(file)
            ) as dataset,
        ):
            yield dataset, _path(file)
    except (OSError, RuntimeError, UnicodeError) as error:
        raise damaged(_path(file), getattr(error, "strerror", None) or str(error), "its contents") from None


def _heights(dataset: "xr.Dataset", path: Path) -> tuple[str, np.ndarray]:
    """The vertical dimension and its heights in m, once the values show that they are heights."""
    name = next((name for name in _HEIGHTS if name in dataset and dataset[name].ndim == 1), None)
    if name is None or not {"XLAT", "XLONG"} <= set(dataset.variables):
        raise InputError("It lacks XLAT, XLONG or heights, unlike the other files.", "Leave it out.", path)
    level, cure = dataset[name], f'If they are heights above ground, set the units of {name} to "m".'
    unit, said = level.attrs.get("units"), " ".join(map(str, level.attrs.values())).lower()
    if unit not in (None, *_METRES) or re.search(r"sea.level|\ba?msl\b|altitude|geopotential|pressure", said):
        cure = "Interpolate the winds to heights above ground, or give the whole wrfout files."
        raise InputError(f"Its levels are not heights above ground ({said}).", cure, path, name)
    heights = level.values.astype(float) * _METRES.get(str(unit), 1)
    if not (
        len(set(heights)) == len(heights) <= _MOST_HEIGHTS and np.all((heights > 0) & (heights < _HIGHEST))
    ):
        problem = f"Its levels are not up to {_MOST_HEIGHTS} different heights between 0 and {_HIGHEST:,} m."
        raise InputError(problem, "Give files whose levels are heights above ground.", path, name)
    steps = np.diff(heights)
    like_pressure = (len(steps) and np.all(steps < 0) and heights[0] >= 700) or heights.min() >= 500
    if unit is None and (like_pressure or heights.min() < 2 or (len(steps) and np.all(steps == 1))):
        problem = f"Its levels, {heights[0]:g} to {heights[-1]:g}, have no units and may not be heights."
        raise InputError(problem, cure, path, name)
    return str(level.dims[0]), heights


def _piece(file: Given, point: Point, counted: clock.Counted) -> CutWind:
    with _opened(file) as (dataset, path):
        vertical, heights = _heights(dataset, path)
        names = next((pair for pair in _WINDS if set(pair) <= set(dataset.variables)), None)
        if names is None:
            raise InputError("It lacks u and v, unlike the other files.", "Leave it out.", path)
        lat, lon = (dataset[name].values.reshape(-1, *dataset[name].shape[-2:]) for name in ("XLAT", "XLONG"))
        if np.ptp(lat, axis=0).max() + np.ptp(lon, axis=0).max() > 1e-3:
            raise InputError("Its grid moves with time.", "Give the files of a fixed domain.", path, "XLAT")
        ground = Ground(lat[0], lon[0], "")
        cell = _nearest_cell(ground, point, path)
        at = dict(zip(dataset["XLAT"].dims[-2:], np.unravel_index(cell, ground.lat.shape), strict=True))
        columns = [dataset.variables[name].isel(at).transpose(..., vertical) for name in names]
        wind = np.array([column.values.reshape(-1, len(heights)) for column in columns], float)
        if not _SPEED_UNIT.fullmatch(unit := str(columns[0].attrs.get("units", "m/s"))):
            raise InputError(f"Its wind is in {unit}.", "Convert it to m/s.", path, names[0])
        if "time: mean" in str(columns[0].attrs.get("cell_methods", "")).lower():
            problem = "It holds means of u and v over time, which give too low a speed."
            raise InputError(problem, "Give the files from before the averaging.", path, names[0])
        seconds = _seconds(dataset, path, wind.shape[1])
        started = clock.parse_stamp(dataset.attrs.get("SIMULATION_START_DATE"))
        is_turned = "eastward" in str(columns[0].attrs).lower()
    if counted.spin_up and started is None:
        problem = "It has no SIMULATION_START_DATE, so its spin-up is unknown."
        raise InputError(problem, "Use --since instead of --spin-up.", path)
    inside, rising = counted.mask(seconds, started), np.argsort(heights)
    wind = np.where(np.abs(wind) < _FASTEST, wind, np.nan)[:, inside][..., rising]
    notes = [] if is_turned else _rotation_notes(ground, cell)
    return CutWind(path, seconds[inside], heights[rising], wind, ground.describe(cell), notes)


def _nearest_cell(ground: Ground, point: Point, path: Path) -> int:
    lat, lon = ground.lat.astype(float), ground.lon.astype(float)
    away = np.nan_to_num(distance_km(lat, lon, point.lat, point.lon), nan=np.inf)
    cell = int(away.argmin())
    neighbours = np.sort(distance_km(lat, lon, lat.flat[cell], lon.flat[cell]), axis=None)[1:3]
    # No point of a cell is further from its middle than its corner. A lone cell's size is unknown.
    if not away.flat[cell] <= (0.75 * neighbours.max() if len(neighbours) else 5):
        problem = f"The point {point.lat:g}, {point.lon:g} is outside its grid, which runs {ground.extent()}."
        raise OutsideGrid(problem, "Give latitude first, with south and west negative.", path)
    return cell


def _seconds(dataset: "xr.Dataset", path: Path, count: int) -> np.ndarray:
    """From the file's own times or, if it has one time and does not state it, from its name."""
    stamps: Any = [clock.parse_stamp(path.name)]
    if "Times" in dataset:
        stamps = [clock.parse_stamp(text) for text in dataset["Times"].values.ravel()]
    for name in () if "Times" in dataset else ("XTIME", "Time", "time"):
        own = dataset.variables.get(name)
        if own is not None and (found := clock.cf_seconds(own.values, own.attrs.get("units"))) is not None:
            stamps = found
    seconds = np.array(stamps, float)
    if len(seconds) != count or np.isnan(seconds).any():
        cure = "Keep WRF's Times in it, or name each time's file like wrfout_d02_2016-09-23_12_00_00.nc."
        raise InputError("It does not say which times it holds.", cure, path)
    return seconds.astype(np.int64)


def _rotation_notes(ground: Ground, cell: int) -> list[str]:
    """WRF's u and v lie along its grid, and nothing tells whether they were turned when they were cut."""
    row, column = np.unravel_index(cell, ground.lat.shape)
    lat, lon = (
        values[max(row - 1, 0) : row + 2, column].astype(float) for values in (ground.lat, ground.lon)
    )
    east = signed_degrees(lon[-1] - lon[0]) * np.cos(np.radians(lat[0]))
    turn = abs(np.degrees(np.arctan2(east, abs(lat[-1] - lat[0]))))
    doubt = "The files do not say whether u and v are relative to the grid or to the Earth"
    return [f"{doubt}, so directions may be off by {turn:.0f}°. Speeds are not affected."] * bool(turn >= 2)
