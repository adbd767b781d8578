"""How much of an atlas a page can hold. Large ones give up decimals first, then charts, then cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from wrfwind.report.quantities import LAYER_QUANTITIES

_LAYER_STEPS = {"of the time": (0.001, 0.01), "m": (1, 10), "degrees": (0.1, 0.5), "m²/s²": (0.001, 0.01)}
# For each variable, the step of its values in full and when rounded.
MAP_STEPS = {
    "wpd_mean": (1, 5),
    "wind_speed_mean": (0.01, 0.1),
    "wpd_std": (1, 10),
    "wind_speed_std": (0.01, 0.1),
    "air_density_mean": (0.001, 0.01),
    "capacity_factor": (0.001, 0.01),
    **{name: _LAYER_STEPS.get(each.unit, (0.01, 0.1)) for name, each in LAYER_QUANTITIES.items()},
}
CHART_STEPS = {
    "diurnal_wind_speed_mean": (0.01, 0.1),
    "sector_frequency": (0.01, 0.01),
    "weibull_k": (0.01, 0.1),
    "weibull_c": (0.01, 0.1),
}


@dataclass(frozen=True)
class Detail:
    """Maps keep one cell in `map_step` each way, and charts one in `chart_step` of those."""

    rounded: bool = False
    chart_step: int = 1
    map_step: int = 1

    def step(self, variable: str) -> float:
        return (MAP_STEPS | CHART_STEPS)[variable][self.rounded]

    def decimals(self, variable: str) -> int:
        return len(f"{self.step(variable):g}".partition(".")[2])

    @property
    def note(self) -> str:
        """What was given up, for the reader."""
        if not self.rounded:
            return ""
        speed, power, spread = map(self.step, ("wind_speed_mean", "wpd_mean", "wpd_std"))
        losses = [f"speeds are rounded to {speed} m/s, power density to {power} W/m² and its SD to {spread}"]
        if self.map_step > 1:
            losses.append(f"the maps show one cell in each square of {self.map_step} × {self.map_step}")
        if (side := self.chart_step * self.map_step) > 1:
            losses.append(f"charts are kept for one cell in each square of {side} × {side}")
        return (
            f"To keep this file small enough to send, {'; '.join(losses)}. The netCDF atlas has everything."
        )


def details() -> Iterator[Detail]:
    """From the fullest down, without end."""
    yield Detail()
    for chart_step in (1, 2, 3, 4, 5, 7, 9, 13):
        yield Detail(True, chart_step)
    for map_step in count(2):
        yield from (Detail(True, chart_step, map_step) for chart_step in (3, 5))
