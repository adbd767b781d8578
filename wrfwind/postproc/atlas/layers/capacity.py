"""A turbine's gross capacity factor."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from wrfwind.postproc.atlas.layers.layer import Layer, Sums
from wrfwind.postproc.atlas.variables import FIELD, MEAN, Variable
from wrfwind.postproc.protocol import Scene
from wrfwind.wind.power_curve import PowerCurve

_VARIABLES = {"capacity_factor": Variable(FIELD, "1", "gross capacity factor", "", MEAN)}


class CapacityLayer(Layer):
    variables = _VARIABLES

    @property
    def is_asked(self) -> bool:
        return self.recipe.turbine is not None

    def add(self, sums: Sums, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        curve = cast(PowerCurve, self.recipe.turbine)
        for total, wind in zip(self.room(sums, "capacity", scene.rotation.shape[1]), winds, strict=True):
            total += curve.power(wind[0], wind[3]) / curve.rated_power

    def month(self, sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, Any]:
        return {"capacity_factor": sums["capacity"][levels] / by_hour.sum()}
