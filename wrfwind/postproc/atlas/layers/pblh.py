"""The height of the boundary layer, as the model's own scheme diagnoses it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.postproc import clock
from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack, ratio
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.variables import MAP, MEAN, Variable, count
from wrfwind.postproc.protocol import GridFrames, Scene

_WORDS, _STANDARD = "mean height of the boundary layer", "atmosphere_boundary_layer_thickness"
_VARIABLES = {
    "pblh_mean": Variable(("month", *MAP), "m", _WORDS, _STANDARD, MEAN, weights=("pblh_frames",)),
    "diurnal_pblh_mean": Variable(
        ("hour", "month", *MAP), "m", f"{_WORDS} by hour", weights=("diurnal_pblh_frames",)
    ),
    "pblh_frames": count(("month",), "frames with a boundary-layer height"),
    "diurnal_pblh_frames": count(("hour", "month"), "frames with a boundary-layer height by hour"),
}


class PblhLayer(ChosenLayer):
    name, variables = "pblh", _VARIABLES

    def lack(self, grid: GridFrames) -> Lack | None:
        lack = Lack("The output has no PBLH.", "WRF writes it by default: keep it when you trim wrfout.")
        return None if "pblh" in grid.offers else lack

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        if not np.isnan((height := scene.field("pblh"))[0]):
            hour = clock.local_hour(scene.frame.time, self.recipe.utc_offset)
            self.tally(sums, f"hour {hour}", height)
            self.tally(sums, "frames", np.arange(24) == hour, np.int32)

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        frames = self.total(sums, "frames", 24)
        hourly = np.array([self.total(sums, f"hour {hour}", self._cells) for hour in range(24)])
        return {
            "pblh_mean": ratio(hourly.sum(axis=0), frames.sum()),
            "diurnal_pblh_mean": ratio(hourly, frames[:, None]),
            "pblh_frames": frames.sum(),
            "diurnal_pblh_frames": frames,
        }
