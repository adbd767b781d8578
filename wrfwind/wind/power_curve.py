"""A turbine's power curve, and its change with air density."""

from dataclasses import dataclass, field

import numpy as np

from wrfwind.wind.air import STANDARD_DENSITY, Values, power_density


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power in W at rising speeds in m/s, at one air density. It is zero outside the listed speeds."""

    name: str
    speeds: np.ndarray = field(repr=False)
    watts: np.ndarray = field(repr=False)
    rated_power: float
    density: float = STANDARD_DENSITY
    rotor_diameter: float | None = None
    source: str = ""
    notes: tuple[str, ...] = ()

    @property
    def cut_in(self) -> float:
        """The first listed speed that gives power."""
        return float(self.speeds[self.watts > 0][0])

    @property
    def cut_out(self) -> float:
        """The last listed speed that gives power."""
        return float(self.speeds[self.watts > 0][-1])

    def power(self, speed: Values, density: Values = None) -> np.ndarray:
        """Power in W, linear between the listed speeds; NaN where the speed or the density is missing.

        With a density, the curve is read at v (rho / rho_curve)^(1/3), as IEC 61400-12-1 does for
        pitch-regulated turbines. Rated power stays, and the turbine still stops at the true cut-out speed.
        """
        speed = np.asarray(speed, float)
        felt = speed if density is None else speed * np.cbrt(np.asarray(density, float) / self.density)
        cut_out = self.cut_out
        running = np.interp(np.minimum(felt, cut_out), self.speeds, self.watts, left=0.0)
        return np.where(speed > cut_out, 0.0, running)

    def power_coefficient(self, speed: Values) -> np.ndarray:
        """Cp = P / (rho A v^3 / 2) (Gil Ruiz 2021, eq. 4). NaN without a rotor diameter."""
        area = np.pi * (self.rotor_diameter or np.nan) ** 2 / 4
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.power(speed) / (area * power_density(np.asarray(speed, float), self.density))
