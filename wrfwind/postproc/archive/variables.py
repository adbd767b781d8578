"""What an archive holds, and to what precision. These names and steps are a stored format."""

from typing import Any, NamedTuple

import numpy as np

MISSING = 65535  # among packed integers
_MANTISSA_BITS = 23


class Packing(NamedTuple):
    """It is either a float32 rounded to `bits` of mantissa, or a uint16 of `step`s above `least`."""

    units: str
    long_name: str
    standard_name: str = ""
    bits: int = 0
    step: float = 0.0
    least: float = 0.0

    @property
    def dtype(self) -> np.dtype:
        return np.dtype("<f4" if self.bits else "<u2")

    @property
    def fill(self) -> float:
        return np.nan if self.bits else MISSING

    def attributes(self) -> dict[str, Any]:
        found: dict[str, Any] = {key: getattr(self, key) for key in self._fields[:3] if getattr(self, key)}
        if self.bits:
            return found | {"greatest_relative_error": 2.0 ** -(self.bits + 1)}
        packing = {"scale_factor": self.step, "add_offset": self.least, "_FillValue": MISSING}
        return found | packing | {"greatest_error": self.step / 2}

    def packed(self, values: np.ndarray) -> np.ndarray:
        """Raises OverflowError rather than store a wrong value."""
        values = np.ascontiguousarray(values, np.float32)
        if self.bits:
            dropped = _MANTISSA_BITS - self.bits
            words = (values.view(np.uint32) + np.uint32(1 << dropped - 1)) >> dropped << dropped
            return np.where(np.isfinite(values), words.view(np.float32), np.float32(np.nan))
        steps = np.rint((values - np.float32(self.least)) / np.float32(self.step))
        if (beyond := (steps < 0) | (steps >= MISSING)).any():
            raise OverflowError(f"{self.long_name} is {values[beyond][0]:g} {self.units}")
        return np.fmin(steps, np.float32(MISSING)).astype(np.uint16)

    def unpacked(self, stored: np.ndarray) -> np.ndarray:
        if self.bits:
            return stored
        values = stored * np.float32(self.step) + np.float32(self.least)
        return np.where(stored == MISSING, np.float32(np.nan), values)


# 11 bits keep the cube of any speed within 0.074%. With the density's error that is under 0.1%.
SPEED = Packing("m s-1", "wind speed", "wind_speed", bits=11)
# No stored direction lies on the edge of a sector, so rounding moves none into the next.
DIRECTION = Packing("degree", "direction that the wind comes from", "wind_from_direction", 0, 0.25, 0.125)
DENSITY = Packing("kg m-3", "air density", "air_density", step=2.0**-12)
_TEMPERATURE = Packing("K", "air temperature", "air_temperature", step=1 / 16)

# The offsets put the usual values just above a round binary number, where few bits change.
AT_HEIGHTS = {
    "wind_speed": SPEED,
    "wind_direction": DIRECTION,
    "air_density": DENSITY,
    "wind_shear": Packing(
        "m s-1", "change of wind speed with the logarithm of height", step=1 / 32, least=-498.0
    ),
    "temperature": _TEMPERATURE,
    "tke": Packing("m2 s-2", "turbulent kinetic energy", "specific_turbulent_kinetic_energy_of_air", bits=6),
}
AT_SURFACE = {
    "wind_speed_10m": SPEED._replace(long_name="wind speed at 10 m"),
    "wind_direction_10m": DIRECTION._replace(long_name="direction that the wind at 10 m comes from"),
    "air_density_10m": DENSITY._replace(long_name="air density at 10 m"),
    "tke_10m": AT_HEIGHTS["tke"]._replace(long_name="turbulent kinetic energy at 10 m"),
    "t2": _TEMPERATURE._replace(long_name="air temperature at 2 m"),
    "surface_pressure": Packing("Pa", "surface pressure", "surface_air_pressure", step=4.0),
    "pblh": Packing("m", "height of the boundary layer", "atmosphere_boundary_layer_thickness", bits=7),
    "friction_velocity": Packing(
        "m s-1", "friction velocity", "magnitude_of_surface_friction_velocity_in_air", bits=7
    ),
    "heat_flux": Packing(
        "W m-2", "upward flux of sensible heat", "surface_upward_sensible_heat_flux", step=0.5, least=-8064.0
    ),
    "inverse_obukhov_length": Packing("m-1", "inverse of the Obukhov length", bits=7),
}
QUANTITIES = AT_HEIGHTS | AT_SURFACE
WIND = ("wind_speed", "wind_direction", "air_density", "wind_shear")
SURFACE_WIND = ("wind_speed_10m", "wind_direction_10m", "air_density_10m")
