"""Power curves, from users' files and from the offline library."""

import re
from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.observations.turbines.library import library_turbine, search_turbines
from wrfwind.observations.turbines.table import read_curve_table
from wrfwind.observations.turbines.wtg import read_wtg
from wrfwind.wind.power_curve import PowerCurve

__all__ = ["DEFAULT_TURBINE", "load_turbine", "search_turbines"]

DEFAULT_TURBINE = "V117/3450"  # the thesis's


def load_turbine(name_or_path: PathLike) -> PowerCurve:
    """The power curve in a CSV or .wtg file, or that of a turbine in the library, such as "V117-3.45"."""
    path = Path(name_or_path)
    if len(path.name) < 200 and path.is_file():
        curve = read_wtg(path) if path.suffix.lower() == ".wtg" else read_curve_table(path)
    elif re.fullmatch(r"\.(csv|tsv|txt|wtg|xlsx?)", path.suffix.lower()):
        raise InputError("There is no such power curve file.", "Check the path.", path)
    else:
        curve = library_turbine(str(name_or_path))
    for note in curve.notes:
        warn(note)
    return curve
