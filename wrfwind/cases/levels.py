"""The heights of WRF's levels, before real.exe has made them."""

import math
from collections.abc import Sequence

from wrfwind.wind.air import DRY_AIR_CONSTANT, GRAVITY

_SCALE_HEIGHT = DRY_AIR_CONSTANT * 290 / GRAVITY  # real.exe spaces levels in an isothermal 290 K atmosphere
_SEA_LEVEL = 100_000.0


def heights_of_eta(eta: Sequence[float], p_top: float) -> list[float]:
    return [_SCALE_HEIGHT * math.log(_SEA_LEVEL / (p_top + each * (_SEA_LEVEL - p_top))) for each in eta]


def automatic_heights(
    e_vert: int, p_top: float, dzbot: float, max_dz: float, dzstretch_s: float, dzstretch_u: float
) -> list[float] | None:
    """Level faces in m under auto_levels_opt = 2, or None where real.exe refuses for too few levels.

    Layers thicken from dzbot by a factor that eases from dzstretch_s to dzstretch_u, until equal layers
    would reach the top. Those may be up to 1.5 max_dz thick.
    """
    top = heights_of_eta([0], p_top)[0]
    faces, thickness = [0.0, dzbot], dzbot
    while layers_left := e_vert - len(faces):
        thickness *= dzstretch_u + (dzstretch_s - dzstretch_u) * max(1 - 2 * thickness / max_dz, 0)
        even = (top - faces[-1]) / layers_left
        if even < thickness:
            rest = [faces[-1] + even * layer for layer in range(1, layers_left + 1)]
            return faces + rest if even <= 1.5 * max_dz else None
        faces.append(faces[-1] + thickness)
    return None
