"""The turn of the wind from the bottom of a rotor to its top, with the hub at each of the atlas's heights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.base.words import listed
from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack, lack_of_levels, ratio
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.variables import FIELD, MEAN, Variable, count
from wrfwind.postproc.columns import SURFACE
from wrfwind.postproc.levels import components_between
from wrfwind.postproc.protocol import GridFrames, Scene
from wrfwind.wind.rotor import clockwise_turn

_WEIGHTS = ("veer_frames",)
_VARIABLES = {
    "veer_mean": Variable(
        FIELD, "degree", "mean clockwise turn of the wind up across the rotor", "", MEAN, weights=_WEIGHTS
    ),
    "veer_absolute_mean": Variable(
        FIELD, "degree", "mean turn of the wind across the rotor, either way", "", MEAN, weights=_WEIGHTS
    ),
    "veer_frames": count(("month", "height"), "frames with wind across the whole rotor"),
    "rotor_diameter": Variable((), "m", "diameter of the rotor whose hub is at each height", dtype="f8"),
}


class VeerLayer(ChosenLayer):
    name, variables = "veer", _VARIABLES

    @property
    def _radius(self) -> float:
        return self.recipe.diameter / 2

    @property
    def reach(self) -> float:  # type: ignore[override]
        return max(self.recipe.heights) + self._radius

    def lack(self, grid: GridFrames) -> Lack | None:
        rotor = f"A rotor of {2 * self._radius:g} m"
        if max(self.recipe.heights) - self._radius < SURFACE:
            problem = f"{rotor} needs a hub at {self._radius + SURFACE:g} m or higher."
            return Lack(problem, "Give greater --heights, or a smaller --rotor-diameter.")
        if low := [f"{hub:g}" for hub in self.recipe.heights if SURFACE < hub < SURFACE + self._radius]:
            grid.notes.append(
                f"{rotor} reaches below 10 m from a hub at {listed(low)} m, so veer is blank there."
            )
        return lack_of_levels(grid, self.reach, f"{rotor} with its hub at {max(self.recipe.heights):g} m")

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        levels = scene.levels(self.reach)
        lowest, highest = levels[0].z.max(), levels[-1].z.min()
        for number, hub in enumerate(self.recipe.heights):
            tips = hub - self._radius, hub + self._radius
            if lowest <= tips[0] and tips[1] <= highest:
                low, high = (components_between(levels, z, self.recipe.interpolation) for z in tips)
                turn = clockwise_turn(*low, *high)
                self.tally(sums, f"turn {number}", turn)
                self.tally(sums, f"size {number}", np.abs(turn))
                self.tally(sums, f"frames {number}", 1, np.int32)

    def constants(self) -> dict[str, Any]:
        return {"rotor_diameter": 2 * self._radius}

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        frames = np.array([self.total(sums, f"frames {number}") for number in levels])
        turn, size = (
            ratio(np.array([self.total(sums, f"{name} {n}", self._cells) for n in levels]), frames[:, None])
            for name in ("turn", "size")
        )
        return {"veer_mean": turn, "veer_absolute_mean": size, "veer_frames": frames}
