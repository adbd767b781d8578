"""Where the sun stands."""

import numpy as np

from wrfwind.wind.air import Values

# Spencer (1971): a constant, then the cosine and sine of each harmonic of the year, in radians.
_DECLINATION = (0.006918, -0.399912, 0.070257, -0.006758, 0.000907, -0.002697, 0.001480)
_EQUATION_OF_TIME = (0.000075, 0.001868, -0.032077, -0.014615, -0.04089, 0, 0)


def solar_elevation(times: Values, lat: float, lon: float) -> np.ndarray:
    """Degrees above the horizon at UTC times, to about half a degree, without refraction."""
    times = np.asarray(times, "datetime64[s]")
    days = (times - times.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    year = 2 * np.pi * (days - 0.5) / 365
    terms = np.array([np.ones_like(year), *(wave(n * year) for n in (1, 2, 3) for wave in (np.cos, np.sin))])
    declination, north = np.dot(_DECLINATION, terms), np.radians(lat)
    hour_angle = 2 * np.pi * (days % 1 - 0.5) + np.radians(lon) + np.dot(_EQUATION_OF_TIME, terms)
    sine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
