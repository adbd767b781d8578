"""Plans for the maps of fields."""

import calendar
from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from wrfwind.base.errors import warn
from wrfwind.postproc.atlas.combine import hour_window, merge_months
from wrfwind.postproc.atlas.differences import difference
from wrfwind.postproc.atlas.sections import cross_sections
from wrfwind.report.atlas_view import AtlasView, field_of
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData
from wrfwind.report.figures.fields import field_maps
from wrfwind.report.figures.sections import section_panels
from wrfwind.report.page import percent
from wrfwind.report.quantities import SPEED_DIFFERENCE
from wrfwind.report.wording import clock_name, month_name

_MONTHS_BESIDE_SPREAD = 3


def by_model(request: FigureRequest, variable: str, window: bool = False) -> Drawings:
    """For each month, every scheme and the reanalysis over the reference's domain."""
    height = request.height_of(variable)

    def draw(month: str) -> Figure:
        views = _rivals(request, month, height)
        maps = {view: _atlas(request, view, month, height, window).isel(month=0, height=0) for view in views}
        fields = [field_of(maps[view], variable, view.model + _part(view, views, month)) for view in views]
        what = _what(request, month, height, window)
        return field_maps(fields, request.reference.frame, request.case.stations, what)

    return {f"{height:g}m_{month}": partial(draw, month) for month in _months(request, height, window)}


def window(request: FigureRequest) -> Drawings:
    parts = {"mean": "wind_speed_mean", "std": "wind_speed_std"}
    plans = {part: by_model(request, variable, window=True) for part, variable in parts.items()}
    return {f"{part}_{name}": draw for part, plan in plans.items() for name, draw in plan.items()}


def differences(request: FigureRequest, window: bool = False) -> Drawings:
    reference, height = request.reference, request.height_of("wind_speed")

    def others(month: str) -> list[AtlasView]:
        return [view for view in _rivals(request, month, height) if view.domain and view is not reference]

    def draw(month: str) -> Figure:
        base = _atlas(request, reference, month, height, window)
        fields = []
        for view in others(month):
            apart = difference(_atlas(request, view, month, height, window), base).isel(month=0, height=0)
            title = f"{view.scheme} − {reference.scheme}, {view.domain}" + _part(
                view, [view, reference], month
            )
            fields.append(field_of(apart, "wind_speed_mean", title, SPEED_DIFFERENCE))
        return field_maps(
            fields, reference.frame, request.case.stations, _what(request, month, height, window)
        )

    plan: Drawings = {
        f"{height:g}m_{month}": partial(draw, month)
        for month in _months(request, height, window)
        if others(month)
    }
    if not plan:
        raise NoData(f"No other scheme has output on {reference.domain} in the same month.")
    return plan


def wpd_beside_spread(request: FigureRequest) -> Drawings:
    view, height = request.reference, request.height_of("wpd")

    def draw(months: list[str]) -> Figure:
        fields = [
            field_of(view.layer(month, height), variable, f"{part}, {view.span(month)}")
            for month in months
            for variable, part in (("wpd_mean", "Mean"), ("wpd_std", "SD"))
        ]
        return field_maps(
            fields, view.frame, request.case.stations, f"at {height:g} m, {view.model}", columns=2
        )

    starts = range(0, len(view.months), _MONTHS_BESIDE_SPREAD)
    groups = [view.months[start : start + _MONTHS_BESIDE_SPREAD] for start in starts]
    return {f"{height:g}m_{months[0]}": partial(draw, months) for months in groups}


def monthly(request: FigureRequest, variable: str) -> Drawings:
    height = request.height_of("wpd")
    return {f"{height:g}m": partial(_calendar_maps, request, request.reference, variable, height)}


def era5_monthly(request: FigureRequest, variable: str) -> Drawings:
    height = request.height_of(variable)
    view = next((view for view in request.atlases if not view.domain and height in view.heights), None)
    if view is None:
        raise NoData(f"There is no ERA5 wind at {height:g} m.", "Name its files under forcing.reanalysis.")
    return {f"{height:g}m": partial(_calendar_maps, request, view, variable, height, arrows=True)}


def sections(request: FigureRequest) -> Drawings:
    view = request.reference
    found = cross_sections(view.monthly)
    if not found:
        cure = "Add some under atlas.sections, such as {lat: 12.35, hour: 13}."
        raise NoData(f"The case has no cross-section through {view.domain}.", cure)

    def draw(index: int) -> Figure:
        what = f"from {view.model}, {view.span(view.months[index])}"
        return section_panels([each.isel(month=index) for each in found], request.case.utc_offset, what)

    return {month: partial(draw, index) for index, month in enumerate(view.months)}


def _calendar_maps(
    request: FigureRequest, view: AtlasView, variable: str, height: float, arrows: bool = False
) -> Figure:
    """A panel for each month of the year. The same month of several years is one panel."""
    atlas = view.monthly.sel(height=[height])
    fields = []
    for number in sorted({int(month[5:]) for month in view.months}):
        same = [index for index, month in enumerate(view.months) if int(month[5:]) == number]
        if len(same) == 1:
            layer, title = view.layer(view.months[same[0]], height), view.span(view.months[same[0]])
        else:
            layer = merge_months(atlas.isel(month=same)).isel(height=0)
            title = f"{calendar.month_name[number]}, {len(same)} years"
            title = f"Chosen days of {title}" if view.is_chosen else title
        fields.append(field_of(layer, variable, title, arrows=arrows))
    return field_maps(fields, view.frame, request.case.stations, f"at {height:g} m, {view.model}")


def _rivals(request: FigureRequest, month: str, height: float) -> list[AtlasView]:
    domains = (request.reference.domain, "")
    return [v for v in request.atlases if v.domain in domains and month in v.months and height in v.heights]


def _part(view: AtlasView, beside: list[AtlasView], month: str) -> str:
    """Where models have run through different parts of a month, their maps show different weather."""
    shares = [each.coverage(month) for each in beside]
    if max(shares) - min(shares) <= 0.02 * max(shares):
        return ""
    warn(f"The models cover different parts of {month_name(month)}, so their maps average different weather.")
    return f" ({percent(view.coverage(month))} of month)"


def _months(request: FigureRequest, height: float, window: bool) -> list[str]:
    view = request.reference
    if height not in view.heights:
        raise NoData(f"The files of {view.model} have no wind at {height:g} m.", "Choose another --height.")
    if not window:
        return view.months
    first, last = request.hours
    one_cell = view.monthly.isel(south_north=[0], west_east=[0])
    frames = hour_window(one_cell, first, last)["frames"].values
    if not frames.any():
        raise NoData(f"There is no output from {first} to {last} h.", "Choose other --hours.")
    return [month for month, count in zip(view.months, frames, strict=True) if count]


def _atlas(request: FigureRequest, view: AtlasView, month: str, height: float, window: bool) -> xr.Dataset:
    atlas = view.monthly.isel(month=[view.months.index(month)]).sel(height=[height])
    return hour_window(atlas, *request.hours) if window else atlas


def _what(request: FigureRequest, month: str, height: float, window: bool) -> str:
    first, last = request.hours
    hours = f", {first}–{last} h ({clock_name(request.case.utc_offset)})" if window else ""
    return f"at {height:g} m, {request.reference.span(month)}{hours}"
