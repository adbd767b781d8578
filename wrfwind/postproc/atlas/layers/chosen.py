"""A layer that is chosen by its name, with `--layers` or in the case."""

from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc.atlas.layers.layer import Layer, Sums
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.protocol import PROFILES, WIND_LEVELS, GridFrames


class Lack(NamedTuple):
    """Why the output cannot give a layer, and how to get output that can."""

    problem: str
    cure: str


class ChosenLayer(Layer):
    """It stays in the recipe even if it is left out, so that the case alone names the cached sums."""

    name: str

    def __init__(self, recipe: Recipe, grid: GridFrames) -> None:
        self.recipe, self._cells = recipe, grid.ground.lat.size
        self._is_asked = self.name in recipe.layers
        if self._is_asked and (lack := self.lack(grid)):
            self._is_asked = False
            self.refuse_or_note(lack, grid, f"The layer {self.name} is left out.")

    @property
    def is_asked(self) -> bool:
        return self._is_asked

    def lack(self, grid: GridFrames) -> Lack | None:
        return None

    def refuse_or_note(self, lack: Lack, grid: GridFrames, outcome: str) -> None:
        if self.name in self.recipe.required:
            problem = f"The layer {self.name} cannot be made. {lack.problem}"
            cure = f"{lack.cure} Or take {self.name} out of --layers."
            raise InputError(problem, cure, grid.groups[0][0][0].file.path)
        grid.notes.append(f"{outcome} {lack.problem} {lack.cure}")

    def tally(self, sums: Sums, name: str, values: Any, dtype: type = np.float64) -> None:
        """Add to the sum of that name, which starts at zero."""
        if (key := f"{self.name} {name}") not in sums:
            sums[key] = np.zeros(np.shape(values), dtype)
        sums[key] += values

    def total(self, sums: Sums, name: str, *shape: int) -> np.ndarray:
        """Zeros of that shape if no frame had a value, as a simulation's first has none."""
        return sums.get(f"{self.name} {name}", np.zeros(shape))


def ratio(total: np.ndarray, count: Any) -> np.ndarray:
    return total / np.where(count > 0, count, np.nan)


def lack_of_levels(grid: GridFrames, top: float, interest: str) -> Lack | None:
    """Judged by the first frame that is still on disk."""
    cure = "Use wrfout that keeps more levels, or an archive with greater --heights."
    if WIND_LEVELS not in grid.offers:
        return Lack(f"{interest} needs the wind up to {top:g} m, and the input has no such levels.", cure)
    first = [frame for frames, _ in grid.groups for frame in frames if not frame.file.pruned][:1]
    with closing(grid.scenes(first)) as scenes:  # type: ignore[type-var]
        for scene in scenes:
            if (highest := float(scene.levels(top)[-1].z.min())) < top:
                problem = f"{interest} needs the wind up to {top:g} m, but the levels end at {highest:.0f} m."
                return Lack(problem, cure)
    if PROFILES not in grid.offers:
        grid.notes.append(
            f"{interest} uses the input's own heights, which are fewer than the model's levels."
        )
    return None
