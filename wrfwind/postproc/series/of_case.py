"""The series at a case's stations and points, for every model and domain."""

from collections.abc import Iterable, Sequence

import pandas as pd

from wrfwind.cases.layout import ModelOutput
from wrfwind.cases.model import Case
from wrfwind.postproc.columns import SURFACE, checked_heights
from wrfwind.postproc.ground import Point
from wrfwind.postproc.point_series import SeriesSettings
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.series.table import tidy
from wrfwind.postproc.sources import open_sources


def case_series(case: Case, heights: Iterable[float], minutes: int = 10) -> pd.DataFrame:
    """Means from tslist at the case's stations or, where it has none, instants from wrfout.

    `attrs` holds the notes, the gaps, and each station's cell.
    """
    settings = SeriesSettings(checked_heights([SURFACE, *heights]), case.atlas.interpolation, minutes)
    return series_at(case, station_points(case), settings)


def station_points(case: Case) -> list[Point]:
    return [Point(station.name, station.lat, station.lon) for station in case.stations]


def every_point(case: Case) -> list[Point]:
    return station_points(case) + [Point(point.name, point.lat, point.lon) for point in case.atlas.points]


def series_at(
    case: Case,
    points: Sequence[Point],
    settings: SeriesSettings,
    outputs: Sequence[ModelOutput] | None = None,
) -> pd.DataFrame:
    notes: list[str] = []
    with open_sources(case, OutputChoice(skip_damaged=True, outputs=outputs)) as sources:
        parts = [part for source in sources for part in source.series(points, settings, notes)]
    table = tidy(parts, settings.heights, notes)
    if case.synthetic:
        table.attrs["synthetic"] = case.synthetic
    return table
