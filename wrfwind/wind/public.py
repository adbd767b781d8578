"""The public formulas: the same functions that the rest of wrfwind uses, made to mind labels."""

import functools
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.wind import air, classes, profiles, vectors, weibull

Formula = TypeVar("Formula", bound=Callable[..., Any])
_NOT_SI = r"[hk]pa|mb(ar)?|(°|deg\w*)?[ _]?(c|f|celsius)|knots?|kts?|km\b.*|cm\b.*|mph|g[ /]kg.*|%|rad\w*|ft"


def _public(formula: Formula, **results: str) -> Formula:
    """`results` gives the name and the unit of each value that the formula returns."""

    @functools.wraps(formula)
    def labelled(*values: Any, **named: Any) -> Any:
        found = formula(*map(_numbers, values), **{key: _numbers(value) for key, value in named.items()})
        for result, (name, unit) in zip(found if len(results) > 1 else [found], results.items(), strict=True):
            if hasattr(result, "attrs"):
                kept = {key: value for key, value in result.attrs.items() if key == "grid_mapping"}
                result.attrs = kept | {"units": unit}
            if hasattr(type(result), "name"):
                result.name = name
        return found

    labelled.__module__ = "wrfwind.wind"  # where pickle finds it
    return cast(Formula, labelled)


def _numbers(value: Any) -> Any:
    """Lists become arrays, and whole numbers become floats, which neither overflow nor wrap round."""
    if re.fullmatch(_NOT_SI, unit := str(getattr(value, "attrs", {}).get("units")), re.IGNORECASE):
        cure = "Convert them to m/s, m, Pa, K, kg/kg or degrees, and correct their `units` attribute."
        raise InputError(f"These values are in {unit}, and the formulas do not convert units.", cure)
    if isinstance(value, list | tuple | range):
        return np.asarray(value, float)
    return value * 1.0 if getattr(getattr(value, "dtype", None), "kind", "f") in "iu" else value


air_density = _public(air.air_density, air_density="kg m-3")
components = _public(vectors.components, eastward_wind="m s-1", northward_wind="m s-1")
direction = _public(vectors.direction, wind_direction="degree")
earth_relative = _public(vectors.earth_relative, eastward_wind="m s-1", northward_wind="m s-1")
fit_weibull = _public(weibull.fit_weibull, weibull_k="1", weibull_c="m s-1")
log_profile = _public(profiles.log_profile, wind_speed="m s-1")
nrel_class = _public(classes.nrel_class, nrel_class="1")
power_density = _public(air.power_density, wpd="W m-2")
power_law = _public(profiles.power_law, wind_speed="m s-1")
