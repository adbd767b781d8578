"""Columns of air, and the wind in them at a height. wrfout, tslist and ERA5 all pass through here."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError
from wrfwind.postproc import kernel
from wrfwind.wind import air, vectors

if TYPE_CHECKING:
    import pandas as pd

SURFACE = 10.0  # m: the height of U10 and V10
MAX_HEIGHTS = 40
INTERPOLATIONS = ("log", "linear")


class Profile(NamedTuple):
    """float32 on (level, column), lowest first. A column is a cell of one frame, or a time at one place."""

    z: np.ndarray
    u: np.ndarray
    v: np.ndarray
    density: np.ndarray

    @classmethod
    def flat(cls, height: float, u: np.ndarray, v: np.ndarray, density: Any) -> "Profile":
        """One level, at the same height in every column."""
        level = (np.broadcast_to(values, u.shape).reshape(1, -1) for values in (height, u, v, density))
        return cls(*(np.array(values, np.float32) for values in level))

    def under(self, above: "Profile") -> "Profile":
        return Profile(*map(np.vstack, zip(self, above, strict=True)))


class Columns(NamedTuple):
    """The 10 m level and the model's levels. A file may lack either."""

    surface: Profile | None
    aloft: Profile | None

    def wind_at(self, height: float, interpolation: str) -> np.ndarray:
        """Rows of speed, u, v, density and d speed / d ln z. The speed is NaN where a column falls short."""
        profile = self.surface if self.surface and (height == SURFACE or not self.aloft) else self.aloft
        assert profile is not None
        if self.surface and profile is self.aloft and not profile.z[0].max() <= height:
            profile = self.surface.under(profile)
        wind = np.empty((5, profile.z.shape[1]), np.float32)
        with np.errstate(invalid="ignore", divide="ignore"):
            log_z = np.log(profile.z)
        z, u, v, density = profile
        kernel.interpolate(z, log_z, u, v, density, float(height), interpolation == "log", wind)
        return wind

    def winds(
        self, heights: Sequence[float], interpolation: str, file: Any, place: Callable[[int], str]
    ) -> list[np.ndarray]:
        """`wind_at` each height, which every column must reach. `place` names a column for the error."""
        winds = [self.wind_at(height, interpolation) for height in heights]
        for height, wind in zip(heights, winds, strict=True):
            if np.isnan(wind[0].max()):
                column = int(np.isnan(wind[0]).argmax())
                raise self.out_of_reach(height, column, file, place(column))
        return winds

    def out_of_reach(self, height: float, column: int, file: Any, place: str) -> InputError:
        """Why a column has no wind at a height."""
        if self.aloft is None:
            problem = f"It has only surface winds, and so none at {height:g} m."
            return InputError(
                problem, "Ask for --heights 10, or use files that have model levels.", file, place
            )
        z = self.aloft.z[:, column]
        if height < z[0]:
            problem = f"{height:g} m is below its lowest level, at {z[0]:.1f} m, and it has no 10 m wind."
            return InputError(problem, "Give greater --heights.", file, place)
        top = np.nanmin(np.fmax.reduce(self.aloft.z))
        problem = f"{height:g} m is above its top level, which comes as low as {top:.1f} m above ground."
        return InputError(problem, "Give lower --heights, or use output with more levels.", file, place)


def scalar_at(z: np.ndarray, values: np.ndarray, heights: Sequence[float]) -> np.ndarray:
    """On (height, column), from float32 on (level, column)."""
    found = np.empty((len(heights), z.shape[1]), np.float32)
    for height, row in zip(heights, found, strict=True):
        kernel.interpolate_scalar(z, values, float(height), row)
    return found


def level_density(theta: np.ndarray, pressure: np.ndarray, mixing_ratio: Any) -> np.ndarray:
    return air.air_density(pressure, air.temperature(theta, pressure), mixing_ratio)


def checked_heights(heights: float | Iterable[float]) -> tuple[float, ...]:
    """Each height once, lowest first."""
    try:
        found = tuple(sorted({float(each) for each in as_list(heights)}))
    except (TypeError, ValueError):
        raise InputError("The heights are not numbers.", "Give them in m, such as [50, 100].") from None
    if not 0 < len(found) <= MAX_HEIGHTS:
        raise InputError(
            f"There are {len(found)} heights.", f"Give --heights from 1 to {MAX_HEIGHTS} values."
        )
    for height in found:
        if not SURFACE <= height < np.inf:
            raise InputError(f"There is no wind at a height of {height:g} m.", "Give --heights from 10 m up.")
    return found


def checked_interpolation(name: str) -> str:
    if name not in INTERPOLATIONS:
        raise InputError(f"There is no interpolation {name!r}.", "Set --interpolation to log or linear.")
    return name


def column_name(quantity: str, height: float) -> str:
    return f"{quantity}_{height:g}m"


def series_names(heights: Sequence[float]) -> list[str]:
    quantities = ("wind_speed", "wind_direction", "air_density", "wpd")
    return [column_name(quantity, height) for height in heights for quantity in quantities]


def instants(wind: np.ndarray) -> np.ndarray:
    """Rows of speed, u, v, density and WPD: what a series averages."""
    speed, u, v, density = wind[:4].astype(float)
    return np.stack([speed, u, v, density, air.power_density(speed, density)])


def series_table(seconds: np.ndarray, by_height: dict[float, np.ndarray]) -> "pd.DataFrame":
    """The columns of a series, from rows like those of `instants` whose u and v are earth-relative."""
    import pandas as pd

    table = {"time": seconds.astype("datetime64[s]").astype("datetime64[ns]")}
    for height, (speed, u, v, density, wpd) in by_height.items():
        values = np.where(np.isnan(speed), np.nan, [speed, vectors.direction(u, v), density, wpd])
        table |= zip(series_names([height]), values, strict=True)
    return pd.DataFrame(table)
