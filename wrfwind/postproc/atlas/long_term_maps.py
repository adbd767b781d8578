"""The long-term maps: sums over frames that each have a weight of their own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.long_term.weighting import Weighting
from wrfwind.postproc import kernel
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.atlas.variables import LONG_TERM
from wrfwind.postproc.protocol import Scene
from wrfwind.wind import air, vectors, weibull

PREFIX = "long term "
_WITH_ERRORS = ("wind_speed", "wpd", "capacity_factor")
_HELD_FRAMES, _HELD_VALUES = 32, 16_000_000
_earth_relative = kernel.compiled(vectors.earth_relative)
_power_density = kernel.compiled(air.power_density)
_sector_of = kernel.sector_of


@kernel.compiled
def _accumulate(
    wind: np.ndarray,
    rotation: np.ndarray,
    weight: float,
    anomaly: float,
    held: np.ndarray,
    totals: np.ndarray,
    sectors: np.ndarray,
) -> None:
    """Add one frame at one height. `held` gets its speed and WPD, and `sectors` is on (sector, 3, cell).

    The sums are in single precision, which halves the memory that each frame passes through.
    """
    cells = wind.shape[1]
    sector = np.empty(cells, np.uint8)
    for i in range(cells):
        speed = wind[0, i]
        held[0, i], held[1, i] = speed, _power_density(speed, wind[3, i])
    for i in range(cells):
        part = weight * wind[0, i]
        totals[0, i] += weight * held[1, i]
        totals[1, i] += weight * wind[3, i]
        totals[2, i] += part * wind[0, i]
        totals[3, i] += part * anomaly
    for i in range(cells):
        east, north = _earth_relative(wind[1, i], wind[2, i], rotation[0, i], rotation[1, i])
        sector[i] = _sector_of(east, north)
    for i in range(cells):
        speed, own = wind[0, i], sector[i]
        sectors[own, 0, i] += weight
        sectors[own, 1, i] += weight * speed
        sectors[own, 2, i] += weight * speed * speed * speed


class LongTermSums:
    """An accumulator like a layer's, but over the whole run. It travels to workers, so it stays small.

    `anomalies` are the reference's speeds at the weighted times, with a mean of 0 and a variance of 1.
    """

    def __init__(self, recipe: Recipe, weighting: Weighting, anomalies: np.ndarray) -> None:
        self.recipe, self.times, self.weights = recipe, weighting.times, weighting.weights.astype(np.float32)
        self.anomalies, self.contrasts = anomalies.astype(np.float32), weighting.contrasts.astype(np.float32)

    def start(self) -> "BlockSums":
        return BlockSums(self)

    def maps(self, sums: Sums, levels: Sequence[int]) -> dict[str, np.ndarray]:
        """At some of the recipe's heights, with flat maps."""
        wpd, density, square, product, *capacity = np.moveaxis(
            sums[f"{PREFIX}totals"][levels].astype(float), 1, 0
        )
        shares, speeds, cubes = sums[f"{PREFIX}sectors"][levels].astype(float).transpose(2, 1, 0, 3)
        speed, errors = speeds.sum(0), np.linalg.norm(sums[f"{PREFIX}contrasts"][:, levels], axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            fit = weibull.fit_energy_moments
            (k, c), (sector_k, sector_c) = fit(speed, cubes.sum(0)), fit(speeds / shares, cubes / shares)
            fields = {
                "wind_speed": speed,
                "wpd": wpd,
                "air_density": density,
                "weibull_k": k,
                "weibull_c": c,
                "correlation": product / np.sqrt(square - speed**2),
                "sector_frequency": shares,
                "sector_wind_speed": speeds / shares,
                "sector_weibull_k": sector_k,
                "sector_weibull_c": sector_c,
            } | dict(zip(["capacity_factor"], capacity, strict=False))
        found = {f"{name}_long_term": values for name, values in fields.items()}
        for name, error in zip(_WITH_ERRORS, np.moveaxis(errors, 1, 0), strict=False):
            found[f"{name}_long_term_error"] = error
        return {name: found[name] for name in LONG_TERM if name in found}


class BlockSums:
    """The sums of one block of frames. Some frames are held, so that one matrix product adds them all."""

    def __init__(self, whole: LongTermSums) -> None:
        self._whole, self._sums = whole, Sums()
        self._numbers: list[int] = []
        self._held: Any = None

    def add(self, scene: Scene, winds: Sequence[np.ndarray]) -> None:
        whole, curve = self._whole, self._whole.recipe.turbine
        number = int(whole.times.searchsorted(scene.frame.time))
        if number == len(whole.times) or whole.times[number] != scene.frame.time:
            return
        if self._held is None:
            self._make_room(len(winds), 2 + bool(curve), scene.rotation.shape[1])
        weight, held = whole.weights[number], self._held[len(self._numbers)]
        totals, sectors = self._sums[f"{PREFIX}totals"], self._sums[f"{PREFIX}sectors"]
        for n, wind in enumerate(winds):
            _accumulate(wind, scene.rotation, weight, whole.anomalies[number], held[n], totals[n], sectors[n])
            if curve:
                held[n, 2] = curve.power(wind[0], wind[3]) / curve.rated_power
                totals[n, 4] += weight * held[n, 2]
        self._numbers.append(number)
        if len(self._numbers) == len(self._held):
            self.finish()

    def finish(self) -> Sums:
        if count := len(self._numbers):
            total = self._sums[f"{PREFIX}contrasts"]
            added = self._whole.contrasts[:, self._numbers] @ self._held[:count].reshape(count, -1)
            total += added.reshape(total.shape)
            self._numbers = []
        return self._sums

    def _make_room(self, heights: int, quantities: int, cells: int) -> None:
        shape = (heights, quantities, cells)
        self._held = np.empty(
            (int(np.clip(_HELD_VALUES // np.prod(shape), 4, _HELD_FRAMES)), *shape), np.float32
        )
        self._sums = {
            f"{PREFIX}totals": np.zeros((heights, quantities + 2, cells), np.float32),
            f"{PREFIX}sectors": np.zeros((heights, kernel.SECTORS, 3, cells), np.float32),
            f"{PREFIX}contrasts": np.zeros((len(self._whole.contrasts), *shape), np.float32),
        }
