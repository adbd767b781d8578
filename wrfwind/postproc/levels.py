"""The wind on a source's own levels, without the air's density, and between those levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wrfwind.postproc.columns import scalar_at


class Level(NamedTuple):
    """float32 in every cell: the height above ground, and the wind along the grid."""

    z: np.ndarray
    u: np.ndarray
    v: np.ndarray


def components_between(levels: Sequence[Level], height: float, interpolation: str) -> list[np.ndarray]:
    """u and v at a height. Beyond the levels, the nearest one's."""
    z, target, u, v = _around(levels, height, interpolation)
    return [scalar_at(z, each, [target])[0] for each in (u, v)]


def speed_between(levels: Sequence[Level], height: float, interpolation: str) -> np.ndarray:
    z, target, u, v = _around(levels, height, interpolation)
    return scalar_at(z, np.sqrt(u * u + v * v), [target])[0]


def _around(
    levels: Sequence[Level], height: float, interpolation: str
) -> tuple[np.ndarray, float, np.ndarray, np.ndarray]:
    """The levels that bracket the height in some cell, with heights on the interpolation's scale."""
    first = last = max(sum(level.z[0] <= height for level in levels) - 1, 0)
    while first > 0 and levels[first].z.max() > height:
        first -= 1
    while last < len(levels) - 1 and levels[last].z.min() < height:
        last += 1
    z, u, v = map(np.array, zip(*levels[first : last + 1], strict=True))
    return (np.log(z), float(np.log(height)), u, v) if interpolation == "log" else (z, height, u, v)
