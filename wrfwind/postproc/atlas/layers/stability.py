"""How often the air near the ground is in each class of stability."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.postproc.atlas.layers.chosen import ChosenLayer, Lack, ratio
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.variables import MAP, Variable, count
from wrfwind.postproc.protocol import GridFrames, Scene
from wrfwind.wind.stability import OBUKHOV_LIMITS, STABILITY_CLASSES

_NAMES = [f"{name.replace(' ', '_')}_frequency" for name in STABILITY_CLASSES]
_LIMITS = 1 / np.array(OBUKHOV_LIMITS, np.float32)[:, None]
_COMMENT = f"The classes change at Obukhov lengths of {', '.join(map(str, OBUKHOV_LIMITS))} m."
_VARIABLES = {
    name: Variable(
        ("month", *MAP),
        "1",
        f"share of the time that the surface air is {words}",
        weights=("stability_frames",),
        more={"comment": _COMMENT},
    )
    for name, words in zip(_NAMES, STABILITY_CLASSES, strict=True)
} | {"stability_frames": count(("month",), "frames with an Obukhov length")}


class StabilityLayer(ChosenLayer):
    name, variables = "stability", _VARIABLES

    def lack(self, grid: GridFrames) -> Lack | None:
        if "inverse_obukhov_length" in grid.offers:
            return None
        fields = {"friction_velocity": "UST", "heat_flux": "HFX", "t2": "T2", "surface_pressure": "PSFC"}
        lacking = " or ".join(variable for name, variable in fields.items() if name not in grid.offers)
        cure = (
            "WRF writes UST, HFX, T2 and PSFC by default, and they suffice: keep them when you trim wrfout."
        )
        return Lack(f"The output has no RMOL, and no {lacking} to compute the Obukhov length from.", cure)

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        if not np.isnan((inverse_length := scene.field("inverse_obukhov_length"))[0]):
            self.tally(sums, "above limits", inverse_length >= _LIMITS, np.int32)
            self.tally(sums, "frames", 1, np.int32)

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        frames = self.total(sums, "frames")
        above = self.total(sums, "above limits", len(_LIMITS), self._cells)
        in_class = -np.diff(above, axis=0, prepend=frames, append=0)
        return dict(zip(_NAMES, ratio(in_class, frames), strict=True)) | {"stability_frames": frames}
