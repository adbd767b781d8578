"""Power curves, from users' files and from the offline library."""

import os
import re
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import InputError, warn
from wrfwind.observations.turbines.checks import LIMIT_BYTES
from wrfwind.observations.turbines.library import library_turbine, search_turbines
from wrfwind.observations.turbines.table import read_curve_table
from wrfwind.observations.turbines.wtg import read_wtg
from wrfwind.wind.power_curve import PowerCurve

__all__ = ["DEFAULT_TURBINE", "TurbineLike", "load_turbine", "search_turbines"]

DEFAULT_TURBINE = "V117/3450"  # the thesis's
TurbineLike: TypeAlias = PathLike | pd.DataFrame | dict[str, Any]  # a dict is a row of `search_turbines`


def load_turbine(given: TurbineLike) -> PowerCurve:
    """The power curve in a table, in a CSV or .wtg file, or in the library under a name like "V117-3.45"."""
    given = given["name"] if isinstance(given, dict) and "name" in given else given
    if not isinstance(given, str | os.PathLike):
        table = pd.DataFrame(given)
        text = table.head(LIMIT_BYTES // 4).to_csv(index=table.index.name is not None)
        curve = read_curve_table(Path(table.attrs.get("name", "Your turbine")), text)
    elif os.path.isfile(path := as_path(given)):  # noqa: PTH113
        curve = read_wtg(path) if path.suffix.lower() == ".wtg" else read_curve_table(path)
    elif re.search(r"\.(csv|tsv|txt|wtg|xlsx?)$", str(given).lower()):
        raise InputError("There is no such power curve file.", "Check the path after --turbine.", given)
    else:
        curve = library_turbine(str(given))
    for note in curve.notes:
        warn(note)
    return curve
