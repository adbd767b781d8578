"""Series at any point, from the frames of wrfout."""

from collections.abc import Sequence

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock, kept
from wrfwind.postproc.columns import SURFACE, Columns, Profile, instants, series_table
from wrfwind.postproc.formulas import STALE, formulas_mark
from wrfwind.postproc.ground import Point, outside
from wrfwind.postproc.point_series import Series, SeriesSettings, expected_spans
from wrfwind.postproc.protocol import Frame, require_unpruned
from wrfwind.postproc.workers import LocalWorkers, in_blocks
from wrfwind.postproc.wrf.batches import Batch, select_frames
from wrfwind.postproc.wrf.header import frame_place
from wrfwind.postproc.wrf.wrfout import assumptions, require_heights, wrf_scenes
from wrfwind.wind import vectors

KEPT_HEIGHT = 1000.0  # m: columns are cached to here, so that any mast's height can be had after pruning


def domains_holding(batch: Batch, point: Point) -> list[str]:
    if not batch.domains:
        raise InputError(
            "There is no wrfout file to take a point from.", "Give WRF's history files or their folder."
        )
    grounds = {domain: batch.ground(domain) for domain in batch.domains}
    found = [domain for domain, ground in grounds.items() if ground.cell_at(point.lat, point.lon) is not None]
    if not found:
        outer = batch.domains[0]
        raise outside(point, grounds[outer], next(f.path for f in batch.inventory.files if f.domain == outer))
    return found


def wrfout_series(
    batch: Batch, domain: str, points: Sequence[Point], settings: SeriesSettings
) -> list[Series]:
    """The series of those points that the domain holds."""
    ground, selection = batch.ground(domain), select_frames([batch], domain)
    frames = selection.every_frame
    cells = {point: cell for point in points if (cell := ground.cell_at(point.lat, point.lon)) is not None}
    if not (frames and cells):
        return []
    require_heights(selection.files, settings.heights)
    top = max(settings.heights[-1], KEPT_HEIGHT) if batch.keep else settings.heights[-1]
    stacks = _stacks(batch, frames, sorted(set(cells.values())), top, selection.notes)
    seconds = np.array([frame.time for frame in frames])
    notes = selection.notes + assumptions(selection.files, settings.heights)
    gaps = clock.gaps(seconds, clock.usual_step(seconds), expected_spans(seconds, batch.counted))
    return [
        Series(
            series_table(seconds, _winds(stacks[cell], frames, settings)),
            {"model": "", "station": point.name, "domain": domain},
            "wrfout",
            ground.describe(cell),
            notes,
            gaps,
        )
        for point, cell in cells.items()
    ]


def _winds(stack: np.ndarray, frames: list[Frame], settings: SeriesSettings) -> dict[float, np.ndarray]:
    surface, aloft = (Profile(*np.ascontiguousarray(part)) for part in (stack[:, :1], stack[:, 1:]))
    has_surface = np.isfinite(surface.u).any()
    columns = Columns(surface if has_surface else None, aloft if len(aloft.z) else None)
    found = {height: instants(columns.wind_at(height, settings.interpolation)) for height in settings.heights}
    for height, values in found.items():
        if height > SURFACE and (short := np.flatnonzero(np.isnan(values[0]))).size:
            frame = frames[short[0]]
            raise columns.out_of_reach(
                height, short[0], frame.file.path, frame_place(frame.index, frame.time)
            )
    return found


def _stacks(
    batch: Batch, frames: list[Frame], cells: list[int], top: float, notes: list[str]
) -> dict[int, np.ndarray]:
    """For each cell: z, earth-relative u and v, and density, on (level, time), with the 10 m level first."""
    key = kept.digest([frame.mark for frame in frames], top)
    paths = {cell: batch.kept_file(f"{frames[0].file.domain}_cell_{cell}_{top:g}m.npz") for cell in cells}
    formulas, pruned = (
        formulas_mark(__name__, wrf_scenes.__module__),
        any(frame.file.pruned for frame in frames),
    )
    stacks = {}
    for cell, path in paths.items():
        arrays = kept.load_arrays(path) or {}
        is_current = str(arrays.get("formulas")) == formulas
        if str(arrays.get("key")) == key and (is_current or pruned):
            stacks[cell] = arrays["stack"]
            notes += [] if is_current or STALE in notes else [STALE]
    if missing := [cell for cell in cells if cell not in stacks]:
        require_unpruned(frame.file for frame in frames)
        workers, by_time = LocalWorkers(), dict[int, np.ndarray]()
        blocks = in_blocks(frames, workers.count)
        workers.run(
            lambda block: _read_cells(block, missing, top), blocks, lambda _, read: by_time.update(read)
        )
        depth = max(each.shape[1] for each in by_time.values())
        joined = np.full((len(missing), 4, depth, len(frames)), np.nan, np.float32)
        for number, frame in enumerate(frames):
            joined[:, :, : by_time[frame.time].shape[1], number] = np.moveaxis(by_time[frame.time], -1, 0)
        for cell, stack in zip(missing, joined, strict=True):
            stacks[cell] = stack
            kept.save_arrays(paths[cell], {"key": key, "stack": stack, "formulas": formulas})
    return stacks


def _read_cells(frames: Sequence[Frame], cells: list[int], top: float) -> dict[int, np.ndarray]:
    found = {}
    for scene in wrf_scenes(frames):
        surface, aloft = scene.columns([top], cells, whole=True)
        surface = surface or Profile(*np.full((4, 1, len(cells)), np.nan, np.float32))
        z, u, v, density = surface.under(aloft) if aloft else surface
        east, north = vectors.earth_relative(u, v, *scene.rotation[:, cells])
        found[scene.frame.time] = np.array([z, east, north, density])
    return found
