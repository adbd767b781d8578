"""Plans for duration curves: beside the observed ones at each anemometer's height, and at hub height."""

from functools import partial

import numpy as np
import pandas as pd

from wrfwind.postproc.series.duration_curves import case_duration_curves
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData, in_parts
from wrfwind.report.figures.curves import duration_curves
from wrfwind.report.figures.looks import model_looks
from wrfwind.validation.result import Validation
from wrfwind.wind.duration import exceeded

_MOST_PANELS = 12
_PERCENTS = np.linspace(0, 100, 101)


def duration(request: FigureRequest) -> Drawings:
    height = request.power_height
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
    """Every curve of a panel is of the same times. So a model that lacks one of the months is left out."""
    if not isinstance(request.validation, Validation) or request.validation.reference != "stations":
        return {}
    months: dict[str, list[pd.DataFrame]] = {}
    for pairs in request.validation.pairs:
        months.setdefault(f"{pairs.station}, {pairs.height:g} m", []).append(pairs.wpd)
    return {title: _curves(pd.concat(tables, join="inner").dropna()) for title, tables in months.items()}


def _curves(wpd: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame({"model": model, "percent": _PERCENTS, "wpd": exceeded(values, _PERCENTS)})
        for model, values in wpd.items()
    )
