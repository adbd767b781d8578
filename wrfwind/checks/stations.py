"""Stations that WRF would drop, confuse or misplace without a word."""

from collections.abc import Iterator, Sequence

from wrfwind.base.errors import InputError, Problem
from wrfwind.base.files import expand
from wrfwind.cases.geometry import BOUNDARY_CELLS, grids
from wrfwind.cases.grid import Grid
from wrfwind.cases.model import Case
from wrfwind.cases.stations import Station
from wrfwind.checks.rules import case_rule


@case_rule
def station_problems(case: Case) -> Iterator[Problem]:
    domains = grids(case)
    for index, station in enumerate(case.stations):
        yield from _placement(index, station, domains)
        try:
            expand(station.files)
        except InputError as error:
            message = f"{station.name} has no records at {error.file}."
            cure = "Correct `files` before you run `wrfwind validate`. WRF itself does not need them."
            yield Problem("warning", ("stations", index, "files"), message, cure)


def _placement(index: int, station: Station, grids: Sequence[Grid]) -> Iterator[Problem]:
    key, lat, lon = ("stations", index), station.lat, station.lon
    if grids and not grids[0].contains(lat, lon):
        slips = {"the sign of lon": (lat, -lon), "the sign of lat": (-lat, lon)}
        slips["the order of lat and lon"] = (lon, lat)
        slip = next((name for name, point in slips.items() if grids[0].contains(*point)), "lat and lon")
        message = f"The station {station.name} lies outside d01, so WRF would write nothing for it."
        yield Problem("error", key, message, f"Check {slip}, or remove the station.")
        return
    for grid in grids:
        cells = grid.cells_from_edge(lat, lon)
        if cells <= 0:
            message = f"The station {station.name} lies outside {grid.name}, and gets no score there."
            yield Problem("warning", key, message, f"Widen {grid.name} if it should have one.")
        elif cells < BOUNDARY_CELLS:
            message = f"The station {station.name} lies in the boundary zone at the edge of {grid.name}."
            yield Problem("warning", key, message, f"Widen {grid.name} by {BOUNDARY_CELLS} cells there.")
