"""The turbulent kinetic energy that the boundary-layer scheme carries."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack, ratio
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.variables import FIELD, MEAN, Variable, count
from wrfwind.postproc.protocol import GridFrames, Scene

_VARIABLES = {
    "tke_mean": Variable(FIELD, "m2 s-2", "mean turbulent kinetic energy", "", MEAN, weights=("tke_frames",)),
    "tke_frames": count(("month",), "frames with turbulent kinetic energy"),
}
_LACK = Lack(
    "The output has no TKE: MYJ, QNSE and BouLac keep it in TKE_PBL, MYNN in QKE, and YSU has none.",
    "Run one of those four with tke in the case's `atlas.layers`, or keep it when you trim wrfout.",
)


class TkeLayer(ChosenLayer):
    name, variables = "tke", _VARIABLES

    def lack(self, grid: GridFrames) -> Lack | None:
        return None if "tke" in grid.offers else _LACK

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        energy = scene.at_heights("tke", self.recipe.heights)
        if not np.isnan(energy[:, 0]).all():  # an archive has none below its lowest height
            self.tally(sums, "sum", energy)
            self.tally(sums, "frames", 1, np.int32)

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        frames = self.total(sums, "frames")
        total = self.total(sums, "sum", len(self.recipe.heights), self._cells)
        return {"tke_mean": ratio(total[levels], frames), "tke_frames": frames}
