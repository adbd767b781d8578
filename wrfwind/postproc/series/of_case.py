"""The series at a case's stations and points, for every model and domain."""

import dataclasses
import math
from collections.abc import Iterable, Sequence

import pandas as pd

from wrfwind.cases.layout import ModelOutput
from wrfwind.cases.model import Case
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import SURFACE, checked_heights
from wrfwind.postproc.ground import Ground, Point
from wrfwind.postproc.point_series import Series, SeriesSettings
from wrfwind.postproc.series.table import tidy
from wrfwind.postproc.wrf.batches import Batch, PrunedFile
from wrfwind.postproc.wrf.case_output import existing_outputs, output_batch, simulation_start
from wrfwind.postproc.wrf.points import wrfout_series
from wrfwind.postproc.wrf.station_series import tslist_series
from wrfwind.postproc.wrf.tslist import TslistSegment, find_segments, on_model_ground
from wrfwind.wind.vectors import signed_degrees

_SAME_DEGREES = 0.0011  # tslist holds three decimals
_NEAR_DEGREES = 0.02


def case_series(case: Case, heights: Iterable[float], minutes: int = 10) -> pd.DataFrame:
    """Means from tslist at the case's stations or, where it has none, instants from wrfout.

    `attrs` holds the notes, the gaps, and each station's cell.
    """
    settings = SeriesSettings(checked_heights([SURFACE, *heights]), case.atlas.interpolation, minutes)
    return series_at(case, station_points(case), settings, existing_outputs(case))


def station_points(case: Case) -> list[Point]:
    return [Point(station.name, station.lat, station.lon) for station in case.stations]


def every_point(case: Case) -> list[Point]:
    return station_points(case) + [Point(point.name, point.lat, point.lon) for point in case.atlas.points]


def series_at(
    case: Case, points: Sequence[Point], settings: SeriesSettings, outputs: Sequence[ModelOutput]
) -> pd.DataFrame:
    notes: list[str] = []
    table = tidy(case_parts(case, points, settings, outputs, notes, Counted(), True), settings.heights, notes)
    if case.synthetic:
        table.attrs["synthetic"] = case.synthetic
    return table


def case_parts(
    case: Case,
    points: Sequence[Point],
    settings: SeriesSettings,
    outputs: Sequence[ModelOutput],
    notes: list[str],
    limits: Counted,
    skip_damaged: bool,
) -> list[Series]:
    parts = []
    for output in outputs if points else ():
        batch, segments = output_batch(case, output, skip_damaged, limits), find_segments([output.folder])
        start = simulation_start(case, output) if settings.start is None else settings.start
        for part in _output_series(
            batch, segments, points, dataclasses.replace(settings, start=start), notes
        ):
            part.labels["model"] = output.model
            parts.append(part)
    return parts


def _output_series(
    batch: Batch,
    segments: list[TslistSegment],
    points: Sequence[Point],
    settings: SeriesSettings,
    notes: list[str],
) -> list[Series]:
    found = []
    for domain in sorted({*batch.domains, *(segment.domain for segment in segments)}):
        ground = batch.ground(domain) if domain in batch.domains else None
        without = []
        for point in points:
            its_segments = _matching(point, [each for each in segments if each.domain == domain], ground)
            if not its_segments:
                without.append(point)
                continue
            placed = [on_model_ground(segment, ground) for segment in its_segments]
            series = tslist_series(placed, settings, batch.counted, batch.keep)
            series.labels["station"] = point.name
            found.append(series)
        if ground and without:
            found += _from_wrfout(batch, domain, without, settings, notes)
    return found


def _from_wrfout(
    batch: Batch, domain: str, points: list[Point], settings: SeriesSettings, notes: list[str]
) -> list[Series]:
    try:
        return wrfout_series(batch, domain, points, settings)
    except PrunedFile:
        if len(points) > 1:
            return [
                each for point in points for each in _from_wrfout(batch, domain, [point], settings, notes)
            ]
        notes.append(
            f"{points[0].name} has no series on {domain} from runs that were pruned before it was added."
        )
        return []


def _matching(point: Point, segments: list[TslistSegment], ground: Ground | None) -> list[TslistSegment]:
    """One station's segments: by their place or model cell, or by name if the place is rounded otherwise."""
    cell = ground.cell_at(point.lat, point.lon) if ground else None

    def distance(segment: TslistSegment) -> float:
        return math.hypot(segment.lat - point.lat, signed_degrees(segment.lon - point.lon))

    def named(segment: TslistSegment) -> bool:
        return point.name.casefold()[:25] in (segment.name.casefold(), segment.prefix.casefold())

    near = [each for each in segments if distance(each) < (_NEAR_DEGREES if named(each) else _SAME_DEGREES)]
    if not near and ground and cell is not None:
        near = [each for each in segments if ground.cell_at(each.cell_lat, each.cell_lon) == cell]
    best = min(near, key=distance, default=None)
    return [each for each in near if best and each.prefix == best.prefix]
