"""Duration curves of speed and WPD at stations and points."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wrfwind.cases.model import Case
from wrfwind.postproc.columns import SURFACE, checked_heights, column_name
from wrfwind.postproc.point_series import SeriesSettings
from wrfwind.postproc.series.of_case import every_point
from wrfwind.postproc.series.table import tidy
from wrfwind.postproc.sources import open_sources, whole_case
from wrfwind.wind.duration import exceeded

_PERCENTS = np.arange(101)


def duration_curves(series: pd.DataFrame, heights: Sequence[float]) -> pd.DataFrame:
    """For each model, station and height, the speed and WPD that are exceeded 0, 1, ... 100% of the time."""
    curves = [
        pd.DataFrame(
            {"model": "-".join(filter(None, (model, domain))), "station": station, "height": height}
            | {"exceedance": _PERCENTS / 100}
            | {name: exceeded(rows[column_name(name, height)], _PERCENTS) for name in ("wind_speed", "wpd")}
        )
        for (model, domain, station), rows in series.groupby(["model", "domain", "station"], sort=False)
        for height in heights
        if rows[column_name("wind_speed", height)].notna().any()
    ]
    names = ["model", "station", "height", "exceedance", "wind_speed", "wpd"]
    return pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=names)


def case_duration_curves(
    case: Case, height: float = 100, reanalysis: Sequence[Path] | None = None
) -> pd.DataFrame:
    """The curves of every model and of ERA5. `reanalysis` is as for `case_atlases`."""
    settings = SeriesSettings(checked_heights([SURFACE, height]), case.atlas.interpolation)
    with open_sources(case, whole_case(reanalysis)) as sources:
        parts = [source.series(every_point(case), settings, []) for source in sources]
    return duration_curves(
        pd.concat([tidy(each, settings.heights) for each in parts or [[]]]), [float(height)]
    )
