"""Plans for the figures of the stations, their records and the domains."""

from functools import partial

from wrfwind.report.cards import atlas_frames
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData, in_parts
from wrfwind.report.figures.domains import case_frames, location_map
from wrfwind.report.figures.records import ROSE_SPEEDS, record_lengths, rose_map
from wrfwind.validation.observed import daily_coverage
from wrfwind.wind.sectors import frequency_table

_ROSES_A_FIGURE = 16
_RECORDS_A_FIGURE = 35
_ROSE_SECTORS = 16
_MONTHS_SHOWN_BY_DAY = 13


def stations(request: FigureRequest) -> Drawings:
    if not request.case.stations:
        raise NoData("The case has no stations.", "Add them under `stations`.")
    return {"": partial(location_map, {}, request.case.stations)}


def domains(request: FigureRequest) -> Drawings:
    frames = case_frames(request.case) or atlas_frames(request.atlases)
    if not frames:
        raise NoData("The case has no domains, and no output that shows them.")
    return {"": partial(location_map, frames, request.case.stations)}


def records(request: FigureRequest) -> Drawings:
    coverage = {name: quality.coverage_by_month for name, quality in request.measured.items()}
    period = "month"
    if max(map(len, coverage.values())) <= _MONTHS_SHOWN_BY_DAY:
        period, coverage = (
            "day",
            {name: daily_coverage(quality) for name, quality in request.measured.items()},
        )
    parts = in_parts(coverage, _RECORDS_A_FIGURE)
    return {name: partial(record_lengths, part, period) for name, part in parts.items()}


def roses(request: FigureRequest) -> Drawings:
    tables = {
        name: frequency_table(data["speed"], data["direction"], ROSE_SPEEDS, _ROSE_SECTORS)
        for name, quality in request.measured.items()
        if (data := quality.record.data)["direction"].notna().any()
    }
    if not tables:
        raise NoData("No station's files have wind directions.")
    return {
        name: partial(rose_map, [station for station in request.case.stations if station.name in part], part)
        for name, part in in_parts(tables, _ROSES_A_FIGURE).items()
    }
