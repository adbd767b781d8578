"""WRF's four map projections, as PROJ knows them."""

from functools import cache

from pyproj import CRS, Transformer

EARTH_RADIUS = 6_370_000.0
SPHERE = f"+R={EARTH_RADIUS:.0f} +no_defs"
MAP_PROJ_NAMES = {1: "lambert", 2: "polar", 3: "mercator", 6: "lat-lon"}


@cache
def map_crs(
    name: str, truelat1: float, truelat2: float, stand_lon: float, pole_lat: float = 90, pole_lon: float = 0
) -> CRS:
    """The plane on which a WRF grid is evenly spaced: metres, or degrees for lat-lon.

    WRF ignores stand_lon on Mercator, so any longitude near the domain serves there.
    """
    if name == "mercator":
        terms = f"+proj=merc +lat_ts={truelat1} +lon_0={stand_lon}"
    elif name == "polar":
        terms = f"+proj=stere +lat_0={-90 if truelat1 < 0 else 90} +lat_ts={truelat1} +lon_0={stand_lon}"
    elif name == "lambert":
        # WRF takes parallels within 0.1 degrees of each other as one tangent.
        second = truelat2 if abs(truelat1 - truelat2) > 0.1 else truelat1
        terms = f"+proj=lcc +lat_1={truelat1} +lat_2={second} +lat_0={truelat1} +lon_0={stand_lon}"
    elif pole_lat == 90:
        terms = "+proj=longlat"
    else:
        terms = (
            f"+proj=ob_tran +o_proj=longlat +o_lat_p={pole_lat} +o_lon_p={pole_lon - 180} +lon_0={-stand_lon}"
        )
    return CRS(f"{terms} {SPHERE}")


@cache
def from_lon_lat(crs: CRS) -> Transformer:
    """Longitude and latitude to x and y. Pass direction="INVERSE" to `transform` for the way back."""
    return Transformer.from_crs(CRS(f"+proj=longlat {SPHERE}"), crs, always_xy=True)
