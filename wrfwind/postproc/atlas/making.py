"""One model's frames on one grid, made into an atlas."""

import dataclasses
import datetime as dt
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.version import VERSION
from wrfwind.postproc import clock, kept, kernel
from wrfwind.postproc.atlas.file import AtlasWriter, writing_atlas
from wrfwind.postproc.atlas.months import month_sums
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.atlas.sections import SECTION_HEIGHTS, section_cells, section_places
from wrfwind.postproc.atlas.sums import Sums, merge, sum_era5, sum_wrf
from wrfwind.postproc.atlas.variables import diagnostic_fields, month_fields
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.era5.source import ERA5, Era5
from wrfwind.postproc.frames import Frame
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.workers import Block, Workers
from wrfwind.postproc.wrf.batches import Batch, select_frames
from wrfwind.postproc.wrf.wrfout import assumptions, require_heights
from wrfwind.wind.sectors import sector_centres

Progress = Callable[[int, int], None]


class MonthPart(NamedTuple):
    """The frames of one month from one batch, and where their sums are kept."""

    month: str
    frames: list[Frame]
    kept: Path | None


@dataclass
class AtlasPlan:
    """Everything that an atlas is made from."""

    model: str
    recipe: Recipe
    ground: Ground
    parts: list[MonthPart]
    work: Callable[[Block], Sums]
    planned: Sequence[clock.Span]  # where frames are expected; empty if nobody said
    notes: list[str]
    attributes: dict[str, Any] = field(default_factory=dict)

    @property
    def frames(self) -> int:
        return sum(len(part.frames) for part in self.parts)

    @property
    def fingerprint(self) -> str:
        marks = [frame.mark for part in self.parts for frame in part.frames]
        return kept.digest(VERSION, self.recipe.key, marks, self.planned, self.notes, self.attributes)


def plan_wrf(batches: Sequence[Batch], domain: str, recipe: Recipe, model: str = "") -> AtlasPlan | None:
    """None if no frame counts."""
    selection = select_frames(batches, domain)
    if not selection.frames:
        return None
    require_heights(selection.files, recipe.heights)
    ground = next(iter(selection.frames)).ground(domain)
    notes = selection.notes + assumptions(selection.files, recipe.heights)
    if ground.grid is None:
        notes.append("The cells lie on no known projection, so the atlas has no grid mapping.")
    has_levels = all(file.levels for file in selection.files)
    paths = {
        each: cells for each in recipe.sections if has_levels and len(cells := section_cells(each, ground))
    }
    for section in recipe.sections:
        if section not in paths:
            why = f"misses {domain}" if has_levels else "needs model levels"
            notes.append(f"The section along {section.name} {why}, and is left out.")
    recipe = dataclasses.replace(recipe, sections=tuple(paths))
    parts = [
        part
        for batch, frames in selection.frames.items()
        for part in _parts(frames, batch.keep, domain, recipe)
    ]
    planned = sorted(
        span for batch in selection.frames if batch.counted.planned for span in batch.counted.spans
    )
    name = f"{model}-{domain}" if model else domain
    work = partial(sum_wrf, recipe, list(paths.values()))
    return AtlasPlan(name, recipe, ground, parts, work, planned, notes, {"source": "WRF history output"})


def plan_era5(era5: Era5, recipe: Recipe, counted: Counted, keep: Path | None) -> AtlasPlan | None:
    if too_far := set(recipe.heights) - set(era5.reachable(recipe.heights)):
        has = " and ".join(f"{height:g}" for height in sorted(era5.winds))
        problem = f"It has winds at {has} m, and so none at {max(too_far):g} m."
        raise InputError(problem, f"Ask for heights within {has} m.", era5.path)
    if not era5.has_directions:
        raise InputError(
            "It has speeds but no directions.", "Add the file of wd100, or use u100 and v100.", era5.path
        )
    frames = era5.frames(counted)
    if not frames:
        return None
    notes = list(era5.notes)
    if not era5.air:
        notes.append("The ERA5 files lack sp or t2m, so density is taken as 1.225 kg/m3.")
    if recipe.sections or recipe.diagnostics:
        notes.append("ERA5 has no cross-sections or wrf-python diagnostics.")
    recipe = dataclasses.replace(recipe, sections=(), diagnostics=())
    planned = counted.spans if counted.planned else ()
    parts, work = _parts(frames, keep, ERA5, recipe), partial(sum_era5, recipe, era5)
    return AtlasPlan(ERA5, recipe, era5.ground, parts, work, planned, notes, {"source": "ERA5 single levels"})


def _parts(frames: list[Frame], keep: Path | None, prefix: str, recipe: Recipe) -> list[MonthPart]:
    return [
        MonthPart(month, list(its_frames), keep and keep / f"{prefix}_{month}_{recipe.key}.npz")
        for month, its_frames in groupby(frames, lambda frame: clock.month_of(frame.time))
    ]


def write_atlas(
    plan: AtlasPlan,
    target: PathLike,
    workers: Workers,
    advance: Callable[[int], None],
    heights: Sequence[float] | None = None,
) -> list[str]:
    """Write the atlas at some or all of the recipe's heights, and return its notes.

    `advance` is told of every further number of frames done.
    """
    heights = heights or plan.recipe.heights
    levels = [plan.recipe.heights.index(height) for height in heights]
    months = sorted({part.month for part in plan.parts})
    seconds = np.sort([frame.time for part in plan.parts for frame in part.frames])
    notes, gaps = list(plan.notes), []
    with writing_atlas(target, plan.ground, months) as writer:
        writer.write({"height": heights, "hour": range(24), "sector": sector_centres(kernel.SECTORS)})
        _write_section_places(writer, plan)
        for number, month in enumerate(months):
            sums: Sums = {}
            for part in plan.parts:
                if part.month == month:
                    merge(sums, month_sums(part.frames, plan.work, part.kept, workers, advance))
            its_seconds, step, its_gaps = _timing(month, seconds, plan.planned)
            _write_month(writer, number, plan.recipe, sums, its_seconds, levels)
            writer.write_month(number, "frames_missing", sum(count for *_, count in its_gaps))
            writer.write_month(
                number, "coverage", min(len(its_seconds) * step / np.ptp(clock.month_span(month)), 1)
            )
            gaps += its_gaps
            if its_gaps:
                notes.append(f"{plan.model} {month} has {clock.describe_gaps(its_gaps, 'frames')}.")
            if step and np.mean(np.diff(its_seconds) < 0.75 * step) > 0.1:
                notes.append(f"{plan.model} {month} has uneven times, and every frame weighs the same.")
        writer.describe(_attributes(plan, seconds, notes, gaps))
    return notes


def _timing(
    month: str, seconds: np.ndarray, planned: Sequence[clock.Span]
) -> tuple[np.ndarray, int, list[tuple[int, int, int]]]:
    """A month's times, their step, and their gaps."""
    first, end = clock.month_span(month)
    own = seconds[(first <= seconds) & (seconds < end)]
    step = clock.usual_step(own)
    if not planned:
        # A month should reach its neighbour's edge if that has frames too. June and October leave no gap.
        months = {
            clock.month_of(time) for time in (*seconds[seconds < first][-1:], *seconds[seconds >= end][:1])
        }
        start = first if clock.month_of(first - 1) in months else int(own[0])
        planned = [(start, end if clock.month_of(end) in months else int(own[-1]) + 1)]
    return own, step, clock.gaps(own, step, clock.clipped(planned, first, end))


def _write_section_places(writer: AtlasWriter, plan: AtlasPlan) -> None:
    if sections := plan.recipe.sections:
        places = [section_places(section_cells(section, plan.ground), plan.ground) for section in sections]
        writer.write({f"section_{key}": _padded([each[key] for each in places]) for key in places[0]})
        names = np.array([section.name for section in sections], object)
        hours = [section.hour for section in sections]
        writer.write({"section_height": SECTION_HEIGHTS, "section_name": names, "section_hour": hours})


def _padded(rows: Sequence[np.ndarray], length: int = 0) -> np.ndarray:
    table = np.full((len(rows), max(length, *map(len, rows)), *rows[0].shape[1:]), np.nan)
    for padded, row in zip(table, rows, strict=True):
        padded[: len(row)] = row
    return table


def _write_month(
    writer: AtlasWriter, number: int, recipe: Recipe, sums: Sums, seconds: np.ndarray, levels: list[int]
) -> None:
    by_hour = np.bincount([clock.local_hour(time, recipe.utc_offset) for time in seconds], minlength=24)
    for name, values in month_fields(sums, by_hour, levels).items():
        writer.write_month(number, name, values)
    for name, (variable, values) in diagnostic_fields(sums).items():
        writer.write_month(number, name, values, variable)
    if recipe.sections:
        frames = by_hour[[section.hour for section in recipe.sections]]
        nothing = np.empty((len(SECTION_HEIGHTS), 0))
        means = [sums.get(f"section {n}", nothing).T / max(count, 1) for n, count in enumerate(frames)]
        writer.write_month(number, "section_wpd_mean", _padded(means, writer.size("section_point")))
        writer.write_month(number, "section_frames", frames)


def _attributes(
    plan: AtlasPlan, seconds: np.ndarray, notes: list[str], gaps: list[tuple[int, int, int]]
) -> dict[str, Any]:
    def iso(time: int) -> str:
        return f"{clock.to_moment(time).isoformat()}Z"

    return {
        "title": f"Wind atlas of {plan.model}",
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} wrfwind {VERSION}",
        "model": plan.model,
        "interpolation": plan.recipe.interpolation,
        "utc_offset": float(plan.recipe.utc_offset),
        "turbine": plan.recipe.turbine and plan.recipe.turbine.name,
        "grid_spacing": plan.ground.spacing or None,
        "time_coverage_start": iso(seconds[0]),
        "time_coverage_end": iso(seconds[-1]),
        "notes": "\n".join(notes),
        "gaps": json.dumps([[iso(first), iso(last)] for first, last, _ in gaps]),
        "fingerprint": plan.fingerprint,
    } | plan.attributes


def counter(total: int, progress: Progress | None) -> Callable[[int], None]:
    """Turns further numbers of frames into calls of progress(done, total)."""
    done = 0

    def advance(frames: int) -> None:
        nonlocal done
        done += frames
        if progress:
            progress(done, total)

    return advance
