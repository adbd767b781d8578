"""Plans for the figures that set the models against the stations."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData, slug
from wrfwind.report.figures import curves
from wrfwind.report.figures.looks import looks_of
from wrfwind.report.figures.panels import titled
from wrfwind.report.figures.profiles import BY_HEIGHT, height_profiles, time_height_panels
from wrfwind.report.figures.taylor import BASES, on_basis, taylor_diagrams, why_no_diagrams
from wrfwind.report.wording import clock_name, month_name
from wrfwind.validation.pairing import pooled
from wrfwind.validation.profiles import Heights, time_height

_MOST_PANELS = 12


def diurnal(request: FigureRequest) -> Drawings:
    draw = partial(curves.diurnal_cycles, looks=looks_of(request.scored), utc_offset=request.case.utc_offset)
    return _month_panels(request, request.scored.diurnal, draw)


def weibull(request: FigureRequest) -> Drawings:
    draw = partial(curves.weibull_curves, looks=looks_of(request.scored))
    return _month_panels(request, request.scored.weibull, draw)


def taylor(request: FigureRequest) -> Drawings:
    def draw(scores: pd.DataFrame, title: str, normalised: bool = False) -> Figure:
        panels = {name.capitalize(): on_basis(scores, basis) for basis, name in BASES.items()}
        return titled(taylor_diagrams(panels, looks_of(request.scored), normalised), title)

    if lack := why_no_diagrams():
        raise NoData(lack)
    scores = request.scored.scores
    plan: Drawings = {"all": partial(draw, scores, "All stations and months", normalised=True)}
    return plan | {name: partial(draw, rows, title) for name, title, rows in _station_months(request, scores)}


def hodographs(request: FigureRequest) -> Drawings:
    def draw(cycles: pd.DataFrame, title: str) -> Figure:
        clock = clock_name(request.case.utc_offset)
        return titled(curves.hodographs(cycles, looks_of(request.scored)), f"{title} (hours in {clock})")

    known = request.scored.diurnal.dropna(subset=["u", "v"])
    return {name: partial(draw, rows, title) for name, title, rows in _station_months(request, known)}


def profiles(request: FigureRequest) -> Drawings:
    def draw(station: str) -> Figure:
        rows = request.scored.profile[request.scored.profile["station"] == station]
        return titled(height_profiles(rows, looks_of(request.scored), list(BY_HEIGHT)), station)

    return {request.station_slug(station): partial(draw, station) for station in _masts(request)}


def time_heights(request: FigureRequest) -> Drawings:
    def draw(station: str, heights: Heights, model: str) -> Figure:
        return titled(time_height_panels(*time_height(heights), looks_of(request.scored), model), station)

    return {
        f"{request.station_slug(station)}_{number}-{slug(model)}": partial(draw, station, heights, model)
        for station, heights in _masts(request).items()
        for number, model in enumerate(request.scored.models, 1)
        if any(model in each.models for each in heights.values())
    }


def _masts(request: FigureRequest) -> dict[str, Heights]:
    masts = {
        station: heights for station, heights in pooled(request.scored.pairs).items() if len(heights) > 1
    }
    if not masts:
        raise NoData("No station is scored at several heights.")
    return masts


def _month_panels(request: FigureRequest, table: pd.DataFrame, panels: Callable[[Any], Figure]) -> Drawings:
    """A figure for each station with a panel for each month. A long record takes one for each year."""

    def draw(rows: pd.DataFrame, title: str) -> Figure:
        return titled(panels({month_name(month): part for month, part in rows.groupby("month")}), title)

    plan: Drawings = {}
    for name, title, rows in _stations(request, table):
        if rows["month"].nunique() <= _MOST_PANELS:
            plan[name] = partial(draw, rows, title)
        else:
            years = rows.groupby(rows["month"].str[:4])
            plan |= {f"{name}_{year}": partial(draw, part, title) for year, part in years}
    return plan


def _stations(request: FigureRequest, table: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for (station, height), rows in table.groupby(["station", "height"], sort=False):
        yield f"{request.station_slug(station)}_{height:g}m", f"{station} at {height:g} m", rows


def _station_months(request: FigureRequest, table: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for name, title, rows in _stations(request, table):
        for month, part in rows.groupby("month"):
            yield f"{name}_{month}", f"{title}, {month_name(month)}", part
