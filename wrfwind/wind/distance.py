"""Distances over the Earth."""

import numpy as np

from wrfwind.wind.air import Values

_RADIUS_KM = 6370.0  # of WRF's sphere


def distance_km(lat: Values, lon: Values, other_lat: Values, other_lon: Values) -> Values:
    """Along a great circle, by the haversine formula. Positions are in degrees."""
    north, east = np.radians(other_lat - lat), np.radians(other_lon - lon)
    across = np.cos(np.radians(lat)) * np.cos(np.radians(other_lat)) * np.sin(east / 2) ** 2
    return 2 * _RADIUS_KM * np.arcsin(np.sqrt(np.minimum(np.sin(north / 2) ** 2 + across, 1)))
