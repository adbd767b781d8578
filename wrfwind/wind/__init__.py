"""The formulas of wind energy, in SI units. The names in `__all__` are public, and the submodules are not.

Each takes numbers, lists, NumPy arrays, pandas Series and xarray DataArrays. A labelled result keeps its
index or coordinates, and gets its own name and `units`. No unit is converted: a value whose `units`
attribute names hPa, degrees Celsius, knots or the like is refused.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wrfwind.wind.public import *  # noqa: F403

__all__ = ["air_density", "components", "direction", "earth_relative", "fit_weibull"]  # noqa: F405
__all__ += ["log_profile", "nrel_class", "power_density", "power_law"]  # noqa: F405


def __getattr__(name: str) -> Any:
    """Imported on first use, so that a submodule does not wait for SciPy."""
    if name not in __all__:
        raise AttributeError(f"module 'wrfwind.wind' has no attribute {name!r}")
    return getattr(import_module("wrfwind.wind.public"), name)


def __dir__() -> list[str]:
    return __all__
