"""Low-level jets: how often they blow, how high, and how fast."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.postproc import kernel
from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack, lack_of_levels, ratio
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.variables import MAP, Variable, count
from wrfwind.postproc.levels import speed_between
from wrfwind.postproc.protocol import GridFrames, Scene
from wrfwind.wind.jets import JET_BOTTOM, JET_FALL, JET_TOP, climb, found_jets, start_search

_climb = kernel.compiled(climb)
_FLAT, _IN_JETS = ("month", *MAP), ("jet_frames", "jet_frequency")
_COMMENT = {
    "comment": f"In a jet, the highest speed between {JET_BOTTOM:g} and {JET_TOP:g} m falls to "
    f"{JET_FALL:.0%} of itself both below and above, within those heights."
}
_VARIABLES = {
    "jet_frequency": Variable(
        _FLAT, "1", "share of the time with a low-level jet", weights=("jet_frames",), more=_COMMENT
    ),
    "jet_height_mean": Variable(_FLAT, "m", "mean height of the jets' maxima", weights=_IN_JETS),
    "jet_speed_mean": Variable(_FLAT, "m s-1", "mean speed of the jets' maxima", weights=_IN_JETS),
    "jet_frames": count(("month",), "frames searched for jets"),
}


class JetsLayer(ChosenLayer):
    name, variables, reach = "jets", _VARIABLES, JET_TOP

    def lack(self, grid: GridFrames) -> Lack | None:
        return lack_of_levels(grid, JET_TOP, "The search for jets")

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        levels, how = scene.levels(JET_TOP), self.recipe.interpolation
        if levels[-1].z.min() < JET_TOP:
            return  # `jet_frames` shows it
        search, top = (
            start_search(speed_between(levels, JET_BOTTOM, how)),
            speed_between(levels, JET_TOP, how),
        )
        for level in levels:
            _climb(search, *level)
        _climb(search, np.full_like(top, JET_TOP), top, np.zeros_like(top))
        is_jet, height, speed = found_jets(search)
        self.tally(sums, "count", is_jet, np.int32)
        self.tally(sums, "heights", height * is_jet)
        self.tally(sums, "speeds", speed * is_jet)
        self.tally(sums, "frames", 1, np.int32)

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        jets, heights, speeds = (
            self.total(sums, name, self._cells) for name in ("count", "heights", "speeds")
        )
        frames = self.total(sums, "frames")
        return {
            "jet_frequency": ratio(jets, frames),
            "jet_height_mean": ratio(heights, jets),
            "jet_speed_mean": ratio(speeds, jets),
            "jet_frames": frames,
        }
