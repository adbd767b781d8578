"""One model's frames on one grid, made into an atlas."""

import datetime as dt
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wrfwind.base.version import VERSION
from wrfwind.postproc import clock
from wrfwind.postproc.atlas.file import ATLAS_FORMAT, AtlasWriter, open_atlas, writing_atlas
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.long_term import LongTermPass
from wrfwind.postproc.atlas.months import merge, month_sums
from wrfwind.postproc.atlas.planning import AtlasPlan
from wrfwind.postproc.atlas.variables import CHOSEN, COMMON
from wrfwind.postproc.workers import LocalWorkers, Workers

if TYPE_CHECKING:
    import xarray as xr

Progress = Callable[[int, int], None]
_CHOSEN_MEANS = (
    "Each month holds only days that were chosen to stand together for the long term. No mean in this atlas "
    "is that of a calendar month or year."
)


def write_atlases(
    plans: Sequence[AtlasPlan], targets: Sequence[Path | None], workers: Workers, progress: Progress | None
) -> list["xr.Dataset"]:
    """Write each atlas and return it. One without a target is made in memory."""
    done, total, found = 0, sum(plan.frames for plan in plans), []

    def advance(frames: int) -> None:
        nonlocal done
        done += frames
        if progress:
            progress(done, total)

    for plan, target in zip(plans, targets, strict=True):
        with writing_atlas(target, plan.grid.ground, sorted({part.month for part in plan.parts})) as writer:
            _fill(writer, plan, workers if plan.grid.portable else LocalWorkers(1), advance)
            found += [] if target else [writer.loaded()]
        found += [open_atlas(target)] if target else []
    return found


def _fill(writer: AtlasWriter, plan: AtlasPlan, workers: Workers, advance: Callable[[int], None]) -> None:
    levels = [plan.recipe.heights.index(height) for height in plan.heights]
    seconds = np.sort([frame.time for part in plan.parts for frame in part.frames])
    notes, gaps = list(plan.grid.notes), []
    weighted = LongTermPass(plan, plan.long_term, workers) if plan.long_term else None
    work = weighted.work if weighted else plan.work
    writer.write({"height": plan.heights})
    for layer in plan.layers:
        writer.write(layer.constants())
    for number, month in enumerate(writer.months):
        sums: Sums = {}
        for part in plan.parts:
            if part.month == month:
                merge(sums, month_sums(part, work, weighted or workers, advance, notes))
        times, step, its_gaps = _timing(month, seconds, plan.grid.planned)
        by_hour = np.bincount(
            [clock.local_hour(time, plan.recipe.utc_offset) for time in times], minlength=24
        )
        for layer in plan.layers:
            writer.write_month(number, layer.month(sums, by_hour, levels), layer.variables)
        counts = {"frames": len(times), "frames_missing": sum(count for *_, count in its_gaps)}
        share = min(len(times) * step / np.ptp(clock.month_span(month)), 1)
        writer.write_month(number, counts | {"coverage": share}, COMMON)
        if plan.weights:
            writer.write_month(number, {"weight": plan.weights[month]}, COMMON)
            writer.narrow_month(number, int(times[0]), int(times[-1]) + step)
        gaps += its_gaps
        if its_gaps:
            notes.append(f"{plan.model} {month} has {clock.describe_gaps(its_gaps, 'frames')}.")
        if step and np.mean(np.diff(times) < 0.75 * step) > 0.1:
            notes.append(f"{plan.model} {month} has uneven times, and every output time weighs the same.")
    for layer in plan.layers:
        writer.write(layer.overall(writer.written))
    if weighted:
        writer.write(weighted.maps(levels, notes))
    if plan.weights and (held := sum(plan.weights[month] for month in writer.months)) < 0.999:
        notes.append(
            f"{plan.model} has only {held:.0%} of the chosen periods, by weight. They are not typical."
        )
    writer.describe(_attributes(plan, seconds, notes, gaps))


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


def _attributes(
    plan: AtlasPlan, seconds: np.ndarray, notes: list[str], gaps: list[tuple[int, int, int]]
) -> dict[str, Any]:
    def iso(time: int) -> str:
        return f"{clock.to_moment(time).isoformat()}Z"

    beyond_plain = (plan.weights, plan.long_term, plan.recipe.layers)
    return {
        "title": f"Wind atlas of {plan.model}",
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} wrfwind {VERSION}",
        "model": plan.model,
        "interpolation": plan.recipe.interpolation,
        "utc_offset": float(plan.recipe.utc_offset),
        "turbine": plan.recipe.turbine and plan.recipe.turbine.name,
        "grid_spacing": plan.grid.ground.spacing or None,
        "time_coverage_start": iso(seconds[0]),
        "time_coverage_end": iso(seconds[-1]),
        "notes": "\n".join(notes),
        "gaps": json.dumps([[iso(first), iso(last)] for first, last, _ in gaps]),
        "fingerprint": plan.fingerprint,
        "wrfwind_atlas_format": np.int32(ATLAS_FORMAT) if any(beyond_plain) else None,
        CHOSEN: _CHOSEN_MEANS if plan.weights else None,
    } | plan.attributes
