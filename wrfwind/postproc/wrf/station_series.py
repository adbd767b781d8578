"""A station's tslist segments, joined and averaged."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock, kept
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import SURFACE, instants, series_table
from wrfwind.postproc.formulas import formulas_mark
from wrfwind.postproc.point_series import Series, SeriesSettings, expected_spans
from wrfwind.postproc.wrf.moist_theta import dry_theta
from wrfwind.postproc.wrf.tslist import NEEDED_ALOFT, TslistSegment, namelist_value, read_steps

LEAST_COVER = 0.75  # of an interval, for it to have a mean


def tslist_series(
    segments: Sequence[TslistSegment], settings: SeriesSettings, counted: Counted, keep: Path | None = None
) -> Series:
    first = segments[0]
    for segment in segments:
        if abs(segment.cell_lat - first.cell_lat) + abs(segment.cell_lon - first.cell_lon) > 0.0025:
            problem = f"Its cell is not that of {first.files['TS']}, so they are not one series."
            raise InputError(problem, "Give the files of one experiment.", segment.files["TS"], "line 1")
    marks = [(path.name, kept.file_mark(path)) for segment in segments for path in segment.files.values()]
    name = f"{first.domain}_series_{kept.digest(first.prefix, first.lat, first.lon, settings, counted)}.npz"
    made = kept.remembered(
        keep and keep / name,
        kept.digest(
            marks, first.terrain, formulas_mark(__name__, read_steps.__module__, dry_theta.__module__)
        ),
        lambda: _averaged(segments, settings, counted),
    )
    seconds = made["seconds"]
    spans = (
        [(a, b - (b - a) % (60 * settings.minutes or 1)) for a, b in counted.spans]
        if counted.planned
        else None
    )
    return Series(
        series_table(seconds, dict(zip(settings.heights, made["values"], strict=True))),
        {"model": "", "station": first.name, "domain": first.domain},
        "tslist",
        {"lat": first.cell_lat, "lon": first.cell_lon, "terrain": first.terrain, "land": first.land},
        [str(note) for note in made["notes"]],
        clock.gaps(seconds, 60 * settings.minutes, spans or expected_spans(seconds, counted)),
    )


def _averaged(segments: Sequence[TslistSegment], settings: SeriesSettings, counted: Counted) -> kept.Arrays:
    notes: list[str] = []
    aloft = settings.heights[-1] > SURFACE
    if aloft and not any(segment.files.keys() >= set(NEEDED_ALOFT) for segment in segments):
        lacking = ", ".join(kind for kind in NEEDED_ALOFT if kind not in segments[0].files)
        problem = f"Without {lacking} files beside it, it has no wind at {settings.heights[-1]:g} m."
        raise InputError(problem, "Copy them there, or ask for --heights 10.", segments[0].files["TS"])
    pieces = []
    for segment in segments:
        started = _started(segment, settings.start, notes)
        elapsed, values = _instants(segment, settings, notes)
        inside = counted.mask(started + elapsed, started)
        pieces.append((-started, int(elapsed[:1].sum()), started + elapsed[inside], values[..., inside]))
    _require_one_run(segments, [piece[:2] for piece in pieces if len(piece[2])])
    # Of two rows with one time the last wins: the run that has spun up longer, then its later restart.
    pieces.sort(key=lambda piece: piece[:2])
    seconds, values = (np.concatenate([piece[n] for piece in pieces], axis=-1)[..., ::-1] for n in (2, 3))
    seconds, chosen = np.unique(seconds, return_index=True)
    values = values[..., chosen]
    if settings.minutes and len(seconds):
        seconds, values = interval_means(seconds, values, 60 * settings.minutes)
    return {
        "seconds": seconds,
        "values": values,
        "notes": np.array(notes + _staggering(segments[0], aloft), str),
    }


def _require_one_run(segments: Sequence[TslistSegment], beginnings: list[tuple[int, int]]) -> None:
    """Two folders that begin alike are a job and its repeat, unless their namelists differ in scheme."""
    if len(set(beginnings)) < len(beginnings):
        schemes = {namelist_value(segment, "bl_pbl_physics"): segment for segment in segments}
        schemes.pop(None, None)
        if len(schemes) > 1:
            one, other, *_ = (segment.files["TS"] for segment in schemes.values())
            cure = "Give one at a time, or name each in a case's existing_runs."
            raise InputError(f"It has the times of {other}, but from another scheme.", cure, one)


def _staggering(segment: TslistSegment, aloft: bool) -> list[str]:
    setting = namelist_value(segment, "tslist_unstagger_winds")
    if not aloft or setting is None or setting.startswith("t"):
        return []
    return [
        f"tslist_unstagger_winds is off in {segment.files['TS'].parent}, so winds aloft lie half a cell off."
    ]


def _started(segment: TslistSegment, given: int | None, notes: list[str]) -> int:
    if segment.started is None:
        if given is None:
            problem = "Its header has no date: WRF writes one only since version 4.2."
            raise InputError(
                problem, "Give the simulation's start with --start.", segment.files["TS"], "line 1"
            )
        return given
    if given not in (None, segment.started):
        notes.append(f"--start is not used for files that give their own: {clock.stamp(segment.started)}.")
    return segment.started


def _instants(
    segment: TslistSegment, settings: SeriesSettings, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    elapsed, columns, its_notes = read_steps(segment, settings.heights[-1] > SURFACE)
    notes += its_notes
    values = np.array(
        [instants(columns.wind_at(height, settings.interpolation)) for height in settings.heights]
    )
    for height, speed in zip(settings.heights, values[:, 0], strict=True):
        if (short := np.flatnonzero(np.isnan(speed))).size:
            if columns.aloft is None:
                notes.append(
                    f"{segment.files['TS']} has no profile files beside it, so its times have only 10 m."
                )
            else:
                error = columns.out_of_reach(height, short[0], segment.files["PH"], f"line {short[0] + 2}")
                raise InputError(
                    error.problem, "Ask for a lower height, or raise max_ts_level.", error.file, error.place
                )
    return elapsed, values


def interval_means(seconds: np.ndarray, values: np.ndarray, interval: int) -> tuple[np.ndarray, np.ndarray]:
    """Means over [t, t + interval) along the last axis, each row weighted by the step that follows it."""
    steps = np.diff(seconds)
    if len(steps) < 2:
        return seconds[:0], values[..., :0]
    # A step far longer than those around it is a gap, and its row stands only for a usual step.
    padded = np.pad(steps, 3)
    around = np.max([padded[n : n + len(steps)] for n in (0, 1, 2, 4, 5, 6)], axis=0)
    usual = clock.usual_step(seconds)
    gap = (steps > 4 * around) | (steps > max(interval, 1.5 * usual))
    weights = np.append(np.where(gap, np.minimum(around, usual), steps), min(steps[-1], around[-1])).astype(
        float
    )
    bins, starts = np.unique(seconds // interval, return_index=True)
    covered = np.add.reduceat(weights, starts)
    means = np.add.reduceat(values * weights, starts, axis=-1) / covered
    # Steps that do not divide the interval reach into it from the one before.
    reach = np.where((starts > 0) & ~np.append(True, gap)[starts], seconds[starts] - bins * interval, 0)
    enough = covered + reach >= LEAST_COVER * interval
    return bins[enough] * interval, means[..., enough]
