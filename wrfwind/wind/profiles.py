"""Wind speed from one height to another. Heights and roughness lengths are in metres above ground."""

import numpy as np

from wrfwind.wind.air import Values

OPEN_LAND_ROUGHNESS = 0.03
OPEN_LAND_EXPONENT = 1 / 7


def log_profile(speed: Values, from_height: Values, to_height: Values, roughness: Values) -> Values:
    """The neutral log law, v = v0 ln(z / z0) / ln(z_measured / z0) (Gil Ruiz 2021, eq. 6)."""
    return speed * np.log(to_height / roughness) / np.log(from_height / roughness)


def power_law(speed: Values, from_height: Values, to_height: Values, exponent: Values) -> Values:
    """Hellmann's law, v = v0 (z / z_measured)^alpha (Fabregas Villegas et al., eq. 1)."""
    return speed * (to_height / from_height) ** exponent


def shear_exponent(heights: Values, speeds: Values) -> float:
    """Hellmann's alpha: the least-squares slope of ln v on ln z, from mean speeds at two or more heights."""
    return float(np.polyfit(np.log(heights), np.log(speeds), 1)[0])


def roughness_length(heights: Values, speeds: Values) -> float:
    """The z0 at which the least-squares line of v on ln z reaches zero. NaN unless speed grows upward."""
    slope, intercept = np.polyfit(np.log(heights), speeds, 1)
    return float(np.exp(-intercept / slope)) if slope > 0 else np.nan
