"""The wind across a rotor. Arrays are on (time, height), with rising heights in metres above ground."""

import numpy as np

from wrfwind.wind.air import Values

_SLICES = 200


def speed_at(heights: Values, speeds: Values, height: float, log: bool = True) -> np.ndarray:
    """Linear in ln z, or in z, between the two heights around `height`. Beyond the ends, the nearest's."""
    scale = np.log if log else np.asarray
    shares = np.array([np.interp(scale(height), scale(heights), unit) for unit in np.eye(len(heights))])
    return np.asarray(speeds, float)[..., shares > 0] @ shares[shares > 0]


def rotor_equivalent_speed(heights: Values, speeds: Values, hub_height: float, diameter: float) -> np.ndarray:
    """(sum(A_i v_i^3) / A)^(1/3) over thin slices of the rotor, as in DTU's windkit, without veer."""
    edges = np.linspace(-1, 1, _SLICES + 1)
    shares = np.diff(edges * np.sqrt(1 - edges**2) + np.arcsin(edges)) / np.pi
    middles = hub_height + diameter / 4 * (edges[:-1] + edges[1:])
    cubes = (share * speed_at(heights, speeds, z) ** 3 for share, z in zip(shares, middles, strict=True))
    return np.cbrt(sum(cubes))


def shear_exponents(heights: Values, speeds: Values) -> np.ndarray:
    """At each time, the least-squares slope of ln v on ln z, over the heights whose speed is above zero."""
    speeds = np.asarray(speeds, float)
    return _slopes(np.log(heights), np.log(np.where(speeds > 0, speeds, np.nan)))


def veer(heights: Values, directions: Values) -> np.ndarray:
    """At each time, the least-squares slope of direction on height, in degrees per metre.

    It is positive where the wind turns clockwise with height. A time with a missing direction has none.
    """
    turned = np.unwrap(np.asarray(directions, float), period=360, axis=-1)
    return np.where(np.isnan(turned).any(axis=-1), np.nan, _slopes(np.asarray(heights, float), turned))


def clockwise_turn(low_u: Values, low_v: Values, high_u: Values, high_v: Values) -> np.ndarray:
    """The angle from the lower wind to the higher, from -180 to 180 degrees. Any common axes will do."""
    return np.degrees(np.arctan2(low_v * high_u - low_u * high_v, low_u * high_u + low_v * high_v))


def _slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    known = np.isfinite(y)
    with np.errstate(invalid="ignore", divide="ignore"):
        apart = known * (x - (known * x).sum(axis=-1, keepdims=True) / known.sum(axis=-1, keepdims=True))
        return (apart * np.where(known, y, 0)).sum(axis=-1) / (apart**2).sum(axis=-1)
