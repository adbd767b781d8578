"""What a model's error in wind costs in the energy of one turbine."""

from collections.abc import Iterator

import numpy as np

from wrfwind.base.words import listed
from wrfwind.observations.quality.control import HOUR
from wrfwind.validation.profiles import Heights, main_height, stack, well_covered
from wrfwind.validation.result import OBSERVED
from wrfwind.validation.statistics import percent_error, rmse
from wrfwind.validation.tables import Row
from wrfwind.wind.power_curve import PowerCurve
from wrfwind.wind.rotor import rotor_equivalent_speed, speed_at

LOWEST_HUB = 30.0  # m: below it, energy is computed only on request
_ROTOR_REACH = 2 / 3  # of the radius, above and below the hub, for the measured heights to span the rotor
_LONGEST_MEAN = 3 * HOUR


def energy_rows(
    station: str, heights: Heights, curve: PowerCurve, hub_height: float | None, notes: list[str]
) -> Iterator[Row]:
    """The hub is by default at the measured height nearest to 100 m. Wind is never extrapolated to it."""
    hub = hub_height or main_height(heights)
    interval = next(iter(heights.values())).interval
    if not min(heights) <= hub <= max(heights):
        has = listed([f"{height:g}" for height in heights])
        notes.append(
            f"{station} has no energy at {hub:g} m, as it is scored at {has} m. Change --hub-height."
        )
        return
    if interval > _LONGEST_MEAN:
        notes.append(f"{station} has no energy, as its values are more than 3 hours apart.")
        return
    at_hub = stack(_around(heights, hub, hub))
    speeds = {name: speed_at(at_hub.heights, speed, hub) for name, speed in at_hub.speed.items()}
    for basis, own in (("hub", speeds), ("rotor", _rotor_speeds(heights, hub, curve.rotor_diameter))):
        if len(own) < 2 or not len(own[OBSERVED]):
            continue
        watts = {name: curve.power(speed).mean() for name, speed in own.items()}
        for name, speed in own.items():
            yield {
                **{"station": station, "height": hub, "turbine": curve.name, "basis": basis, "model": name},
                **{"n": len(speed), "speed": speed.mean(), "speed_rmse": rmse(speed, own[OBSERVED])},
                "capacity_factor": watts[name] / curve.rated_power,
                "energy_mwh": watts[name] * len(speed) * (interval / HOUR) / 1e6,
                "energy_error": percent_error(watts[name], watts[OBSERVED]),
            }


def _rotor_speeds(heights: Heights, hub: float, diameter: float | None) -> dict[str, np.ndarray]:
    """Empty unless three or more heights span the rotor."""
    if diameter is None or diameter / 2 >= hub:
        return {}
    heights, reach = well_covered(heights), _ROTOR_REACH * diameter / 2
    used = _around(heights, hub - diameter / 2, hub + diameter / 2)
    if len(used) < 3 or min(used) > hub - reach or max(used) < hub + reach:
        return {}
    layer = stack(used)
    return {name: rotor_equivalent_speed(layer.heights, v, hub, diameter) for name, v in layer.speed.items()}


def _around(heights: Heights, low: float, high: float) -> Heights:
    """The heights from `low` to `high`, and the next beyond each end if that is needed to interpolate."""
    first = max((height for height in heights if height <= low), default=min(heights))
    last = min((height for height in heights if height >= high), default=max(heights))
    return {height: each for height, each in heights.items() if first <= height <= last}
