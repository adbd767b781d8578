"""Wind as components, and as speed and direction."""

import numpy as np

from wrfwind.wind.air import Values


def direction(u: Values, v: Values) -> Values:
    """Where the wind comes from, in degrees clockwise from north in [0, 360), of earth-relative u and v."""
    return (np.degrees(np.arctan2(-u, -v)) + 360.0) % 360.0


def signed_degrees(degrees: Values) -> Values:
    """The same angle in [-180, 180): a longitude, or the short way round between two directions."""
    return (degrees + 180) % 360 - 180


def components(speed: Values, degrees: Values) -> tuple[Values, Values]:
    """Eastward and northward wind: u = -speed sin(direction), v = -speed cos(direction)."""
    angle = np.radians(degrees)
    return -speed * np.sin(angle), -speed * np.cos(angle)


def earth_relative(u: Values, v: Values, sinalpha: Values, cosalpha: Values) -> tuple[Values, Values]:
    """Turn grid-relative wind by WRF's map rotation: (u cos a - v sin a, v cos a + u sin a)."""
    return u * cosalpha - v * sinalpha, v * cosalpha + u * sinalpha
