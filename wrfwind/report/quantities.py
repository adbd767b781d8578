"""How each mapped variable of an atlas is named and coloured."""

from dataclasses import dataclass

from wrfwind.report.style import DIVERGING, SEQUENTIAL, SPREAD
from wrfwind.wind.stability import STABILITY_CLASSES


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    colours: str = SEQUENTIAL
    has_height: bool = True

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"

    @property
    def is_difference(self) -> bool:
        return self.colours == DIVERGING


QUANTITIES = {
    "wpd_mean": Quantity("Mean power density", "W/m²"),
    "wind_speed_mean": Quantity("Mean wind speed", "m/s"),
    "wpd_std": Quantity("Standard deviation of power density", "W/m²", SPREAD),
    "wind_speed_std": Quantity("Standard deviation of wind speed", "m/s", SPREAD),
    "air_density_mean": Quantity("Mean air density", "kg/m³", SPREAD),
    "capacity_factor": Quantity("Capacity factor", "of rated"),
}
LAYER_QUANTITIES = {
    **{
        f"{name.replace(' ', '_')}_frequency": Quantity(
            f"{name.capitalize()} air", "of the time", has_height=False
        )
        for name in STABILITY_CLASSES
    },
    "pblh_mean": Quantity("Boundary-layer height", "m", has_height=False),
    "tke_mean": Quantity("Turbulent kinetic energy", "m²/s²"),
    "jet_frequency": Quantity("Low-level jets", "of the time", has_height=False),
    "jet_height_mean": Quantity("Height of the jets", "m", has_height=False),
    "jet_speed_mean": Quantity("Speed of the jets", "m/s", has_height=False),
    "veer_mean": Quantity("Rotor veer, clockwise", "degrees"),
    "veer_absolute_mean": Quantity("Rotor veer, either way", "degrees"),
    "wind_speed_max": Quantity("Highest wind speed", "m/s"),
    "wind_speed_50_year": Quantity("50-year wind of the whole record", "m/s"),
    "wind_speed_50_year_error": Quantity("Standard error of the 50-year wind", "m/s", SPREAD),
}
QUANTITIES |= LAYER_QUANTITIES
SPEED_SPREAD = Quantity("Spread in mean wind speed", "m/s", SPREAD)
SPEED_DIFFERENCE = Quantity("Difference in mean wind speed", "m/s", DIVERGING)
