"""Plans for duration curves: beside the observed ones at each anemometer's height, and at hub height."""

from functools import partial

import pandas as pd

from wrfwind.postproc.series.duration_curves import case_duration_curves
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData, in_parts
from wrfwind.report.figures.curves import duration_curves
from wrfwind.report.figures.looks import model_looks
from wrfwind.validation.result import Validation
from wrfwind.validation.tables import observed_durations

_MOST_PANELS = 12


def duration(request: FigureRequest) -> Drawings:
    height = request.height_of("wpd")
    groups = {f"{height:g}m": _modelled(request, height), "observed": _paired(request)}
    tables = [table for panels in groups.values() for table in panels.values()]
    if not tables:
        raise NoData("There is no model output at any station.")
    looks = model_looks(pd.concat(tables)["model"])
    return {
        f"{group}_{name}": partial(duration_curves, part, looks)
        for group, panels in groups.items()
        for name, part in in_parts(panels, _MOST_PANELS).items()
    }


def _modelled(request: FigureRequest, height: float) -> dict[str, pd.DataFrame]:
    if request.featured is None:
        return {}
    curves = case_duration_curves(request.case, height, request.reanalysis)
    curves = curves.assign(percent=100 * curves["exceedance"])
    places = [each.name for each in request.case.stations] + [each.name for each in request.case.atlas.points]
    tables = {f"{name}, {height:g} m": curves[curves["station"] == name] for name in places}
    return {title: table for title, table in tables.items() if len(table)}


def _paired(request: FigureRequest) -> dict[str, pd.DataFrame]:
    if not isinstance(request.validation, Validation) or request.validation.reference != "stations":
        return {}
    return observed_durations(request.validation.pairs)
