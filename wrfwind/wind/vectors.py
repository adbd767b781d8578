"""Wind as components, and as speed and direction."""

import numpy as np

from wrfwind.wind.air import Values


def direction(u: Values, v: Values) -> Values:
    """The direction that the wind comes from.

    Parameters
    ----------
    u, v : number or array
        Eastward and northward wind, in m/s. Turn WRF's own components with `earth_relative` first.

    Returns
    -------
    number or array
        Degrees clockwise from north, from 0 up to 360. Where u and v are both zero, it has no meaning.

    Notes
    -----
    direction = atan2(-u, -v), the meteorological convention, as in CF's `wind_from_direction`.

    Examples
    --------
    >>> wrfwind.wind.direction([0, -5], [-5, 0])
    array([ 0., 90.])
    """
    return (np.degrees(np.arctan2(-u, -v)) + 360.0) % 360.0


def signed_degrees(degrees: Values) -> Values:
    """The same angle in [-180, 180): a longitude, or the short way round between two directions."""
    return (degrees + 180) % 360 - 180


def components(speed: Values, direction: Values) -> tuple[Values, Values]:
    """The eastward and northward parts of the wind.

    Parameters
    ----------
    speed : number or array
        Wind speed, in m/s.
    direction : number or array
        Where the wind comes from, in degrees clockwise from north.

    Returns
    -------
    u, v : number or array
        Eastward and northward wind, in m/s.

    Notes
    -----
    u = -speed sin(direction) and v = -speed cos(direction), as in CF's `eastward_wind` and `northward_wind`.

    Examples
    --------
    >>> u, v = wrfwind.wind.components(10, 240)
    >>> print(round(u, 2), round(v, 2))
    8.66 5.0
    """
    angle = np.radians(direction)
    return -speed * np.sin(angle), -speed * np.cos(angle)


def earth_relative(u: Values, v: Values, sinalpha: Values, cosalpha: Values) -> tuple[Values, Values]:
    """The eastward and northward wind, from WRF's wind along the axes of its grid.

    Parameters
    ----------
    u, v : number or array
        Wind along the grid's x and y axes at the mass points, in m/s, such as U10 and V10.
    sinalpha, cosalpha : number or array
        The sine and cosine of the map's rotation: SINALPHA and COSALPHA in a wrfout file.

    Returns
    -------
    u, v : number or array
        Eastward and northward wind, in m/s.

    Notes
    -----
    The result is (u cos a - v sin a, v cos a + u sin a), the rotation that WRF applies to its tslist output.

    Examples
    --------
    >>> wrfwind.wind.earth_relative(10, 0, sinalpha=0.6, cosalpha=0.8)
    (8.0, 6.0)
    """
    return u * cosalpha - v * sinalpha, v * cosalpha + u * sinalpha
