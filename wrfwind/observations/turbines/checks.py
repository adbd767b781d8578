"""What every power curve must satisfy, whatever its source."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.wind.air import STANDARD_DENSITY
from wrfwind.wind.power_curve import PowerCurve

LIMIT_BYTES = 2 * 1024 * 1024
MOST_WATTS = 50e6
_MOST_SPEED = 60.0
_LOWEST_USUAL_CUT_OUT = 20.0
_MOST_POWER_COEFFICIENT = 0.75  # Betz's 0.59, with room for the optimism of real data sheets


def checked_curve(
    name: str,
    points: Iterable[tuple[float, float]],
    *,
    source: str,
    file: Path | None = None,
    rated_power: float | None = None,
    rotor_diameter: float | None = None,
    density: float = STANDARD_DENSITY,
    notes: tuple[str, ...] = (),
) -> PowerCurve:
    """A curve from (m/s, W) pairs in any order. Standby consumption counts as zero."""
    speeds, watts = np.array(sorted(set(points)), float).reshape(-1, 2).T
    if problem := _problem(speeds, watts, density):
        raise InputError(*problem, file)
    watts = np.maximum(watts, 0.0)
    last = speeds[watts > 0][-1]
    if last < _LOWEST_USUAL_CUT_OUT:
        notes += (f"The power curve of {name} ends at {last:g} m/s, which is taken as its cut-out speed.",)
    curve = PowerCurve(
        name, speeds, watts, rated_power or float(watts.max()), density, rotor_diameter, source, notes
    )
    if file and np.median(curve.power_coefficient(np.arange(5.0, 9.0))) > _MOST_POWER_COEFFICIENT:
        problem_text = f"This is more power than the wind brings to a rotor of {rotor_diameter:g} m."
        raise InputError(problem_text, "Check the unit of power and the diameter.", file)
    return curve


def _problem(speeds: np.ndarray, watts: np.ndarray, density: float) -> tuple[str, str] | None:
    if not (np.isfinite(speeds).all() and np.isfinite(watts).all()):
        return "A speed or a power is not a finite number.", "Correct or remove that point."
    if (watts > 0).sum() < 2:
        return "It has fewer than two points with power.", "List the power at each speed up to cut-out."
    if (twice := speeds[1:][np.diff(speeds) == 0]).size:
        return f"It gives two powers at {twice[0]:g} m/s.", "Keep one curve, with one power for each speed."
    if speeds[0] < 0 or speeds[-1] > _MOST_SPEED:
        return f"Its speeds run from {speeds[0]:g} to {speeds[-1]:g} m/s.", "Check their column and unit."
    if watts.max() > MOST_WATTS:
        return f"Its power reaches {watts.max() / 1e6:g} MW, more than any turbine's.", "Check the unit."
    if not 0.5 <= density <= 1.6:
        return f"Its air density is {density:g}.", "Give it in kg/m3."
    return None
