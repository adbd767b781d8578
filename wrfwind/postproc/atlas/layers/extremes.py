"""Each month's highest speed and, from ten years or more, the wind that comes once in 50 years."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wrfwind.base.words import counted
from wrfwind.postproc import clock
from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack
from wrfwind.postproc.atlas.layers.layer import HIGHEST, Sums
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.atlas.variables import FIELD, Variable
from wrfwind.postproc.protocol import GridFrames, Scene
from wrfwind.wind.extremes import RETURN_YEARS, return_level

LEAST_YEARS, LEAST_COVERAGE, LONGEST_STEP = 10, 0.9, 3 * 3600
_TOO_SMOOTH = (
    f"The {RETURN_YEARS}-year wind is that of the model's output times, which are smoother than 10-minute "
    "means. It is too low for choosing a turbine's class, and its standard error is of sampling alone."
)
_WORDS = f"wind speed exceeded once in {RETURN_YEARS} years"
_VARIABLES = {
    "wind_speed_max": Variable(
        FIELD, "m s-1", "highest wind speed", "wind_speed", "month: maximum", pooling="max"
    ),
    "wind_speed_50_year": Variable(FIELD[1:], "m s-1", _WORDS, more={"comment": _TOO_SMOOTH}),
    "wind_speed_50_year_error": Variable(
        FIELD[1:], "m s-1", f"standard error of the {_WORDS}", subtracts=False
    ),
    "extreme_years": Variable((), "1", "years whose maxima were fitted", dtype="i4"),
}


class ExtremesLayer(ChosenLayer):
    name, variables = "extremes", _VARIABLES

    def __init__(self, recipe: Recipe, grid: GridFrames) -> None:
        """The maxima are kept however short the record is, since later runs may lengthen it."""
        super().__init__(recipe, grid)
        if not self.is_asked:
            return
        seconds = np.sort([frame.time for frames, _ in grid.groups for frame in frames])
        self._years = _full_years(seconds)
        if len(self._years) >= LEAST_YEARS:
            grid.notes.append(_TOO_SMOOTH)
            return
        problem = (
            f"A {RETURN_YEARS}-year wind needs {LEAST_YEARS} years that are {LEAST_COVERAGE:.0%} covered, "
            f"with output every {LONGEST_STEP // 3600} hours or more often. The output from "
            f"{clock.stamp(seconds[0])} to {clock.stamp(seconds[-1])} has "
            f"{counted(len(self._years), 'such year')}."
        )
        outcome = "The layer extremes has only the highest speed of each month."
        self.refuse_or_note(Lack(problem, "Use a longer record, such as ERA5's."), grid, outcome)

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        highest = self.room(sums, f"{HIGHEST}speed", self._cells, dtype=np.float32)
        for row, wind in zip(highest, winds, strict=True):
            np.maximum(row, wind[0], out=row)

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        return {"wind_speed_max": sums[f"{HIGHEST}speed"][levels]}

    def overall(self, written: Callable[[str, str], np.ndarray]) -> dict[str, Any]:
        if len(self._years) < LEAST_YEARS:
            return {}
        maxima = [
            np.max([written("wind_speed_max", month) for month in year], axis=0) for year in self._years
        ]
        level, error = return_level(np.array(maxima))
        return {"wind_speed_50_year": level, "wind_speed_50_year_error": error, "extreme_years": len(maxima)}


def _full_years(seconds: np.ndarray) -> list[list[str]]:
    """The months of each year that is well covered. Years start in the record's first month."""
    months = seconds.astype("datetime64[s]").astype("datetime64[M]")
    years, found = (months - months[0]).astype(int) // 12, []
    for own in (years == year for year in np.unique(years)):
        step = clock.usual_step(seconds[own])
        if step <= LONGEST_STEP and own.sum() * step >= LEAST_COVERAGE * 365 * 86400:
            found.append([str(month) for month in np.unique(months[own])])
    return found
