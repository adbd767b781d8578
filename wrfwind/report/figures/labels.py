"""Names beside points, placed so that none covers another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

HALO = [withStroke(linewidth=1.8, foreground="white")]
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_LONGEST = 28


def shortened(name: str, most: int = _LONGEST) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def label_points(
    axes: Axes,
    shares: np.ndarray,
    names: Sequence[str],
    inches: tuple[float, float],
    size: float = 7.5,
    clearance: float = 4,
    avoid: np.ndarray | None = None,
) -> None:
    """Name points, given as shares of axes that will be about `inches` wide and high.

    `clearance` is the radius of each mark in points, and `avoid` holds more shares to keep clear. A name
    with no room beside its mark moves out on a leader line, and one with no room at all is left out.
    """
    room = Bbox.from_bounds(0, 0, 72 * inches[0], 72 * inches[1])
    places = np.asarray(shares) * room.size
    taken = [Bbox([place - clearance, place + clearance]) for place in places]
    taken += [] if avoid is None else [Bbox([place - 1, place + 1]) for place in avoid * room.size]
    for share, place, name in zip(shares, places, map(shortened, names), strict=True):
        width, _, _ = text_to_path.get_text_width_height_descent(name, FontProperties(size=size), False)
        half = np.array([width * 0.54 + 0.5, size * 0.62])
        for reach, side in ((reach, np.array(side)) for reach in (0.5, 9, 20) for side in _SIDES):
            offset = side * (half + clearance + reach)
            box = Bbox([place + offset - half, place + offset + half])
            if room.contains(*box.min) and room.contains(*box.max) and not box.count_overlaps(taken):
                leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": clearance / 2}
                axes.annotate(
                    name,
                    tuple(share),
                    tuple(offset),
                    xycoords="axes fraction",
                    textcoords="offset points",
                    arrowprops=leader if reach > 1 else None,
                    ha="center",
                    va="center",
                    fontsize=size,
                    path_effects=HALO,
                    zorder=8,
                ).set_in_layout(False)
                taken.append(box)
                break
