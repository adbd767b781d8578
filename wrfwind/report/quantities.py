"""How each mapped variable of an atlas is named and coloured."""

from dataclasses import dataclass

from wrfwind.report.style import DIVERGING, SEQUENTIAL, SPREAD


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    colours: str = SEQUENTIAL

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
SPEED_DIFFERENCE = Quantity("Difference in mean wind speed", "m/s", DIVERGING)
