"""Wind speed from one height to another. Heights and roughness lengths are in metres above ground."""

import numpy as np

from wrfwind.wind.air import Values

CALM = 0.5  # m/s, about where a cup anemometer starts
OPEN_LAND_ROUGHNESS = 0.03
OPEN_LAND_EXPONENT = 1 / 7


def log_profile(speed: Values, from_height: Values, to_height: Values, roughness: Values) -> Values:
    """The wind speed at another height, by the logarithmic law for neutral air.

    Parameters
    ----------
    speed : number or array
        Wind speed at `from_height`, in m/s.
    from_height, to_height : number or array
        Heights above the ground, in m.
    roughness : number or array
        The roughness length z0, in m: about 0.0002 at sea, and 0.03 over open land. Both heights must be
        well above it.

    Returns
    -------
    number or array
        Wind speed at `to_height`, in m/s.

    Notes
    -----
    v = speed ln(to_height / z0) / ln(from_height / z0) (Gil Ruiz 2021, eq. 6).

    Examples
    --------
    >>> print(round(wrfwind.wind.log_profile(6, 10, 100, roughness=0.1), 2))
    9.0
    """
    return speed * np.log(to_height / roughness) / np.log(from_height / roughness)


def power_law(speed: Values, from_height: Values, to_height: Values, exponent: Values) -> Values:
    """The wind speed at another height, by Hellmann's power law.

    Parameters
    ----------
    speed : number or array
        Wind speed at `from_height`, in m/s.
    from_height, to_height : number or array
        Heights above the ground, in m.
    exponent : number or array
        The shear exponent alpha, which has no unit. It is about 1/7 over open land.

    Returns
    -------
    number or array
        Wind speed at `to_height`, in m/s.

    Notes
    -----
    v = speed (to_height / from_height)^alpha (Fabregas Villegas et al., eq. 1).

    Examples
    --------
    >>> round(wrfwind.wind.power_law(6, 10, 100, exponent=0.2), 2)
    9.51
    """
    return speed * (to_height / from_height) ** exponent


def between_heights(below: Values, above: Values, low: float, high: float, height: float) -> np.ndarray:
    """The power law through two speeds. If one is a calm, which has no power law, a line in ln z."""
    share = np.log(height / low) / np.log(high / low)
    calm = np.minimum(below, above) < CALM
    return np.where(calm, below + share * (above - below), below ** (1 - share) * above**share)


def shear_exponent(heights: Values, speeds: Values) -> float:
    """Hellmann's alpha: the least-squares slope of ln v on ln z, from mean speeds at two or more heights."""
    return float(np.polyfit(np.log(heights), np.log(speeds), 1)[0])


def roughness_length(heights: Values, speeds: Values) -> float:
    """The z0 at which the least-squares line of v on ln z reaches zero. NaN unless speed grows upward."""
    slope, intercept = np.polyfit(np.log(heights), speeds, 1)
    return float(np.exp(-intercept / slope)) if slope > 0 else np.nan
