"""A GRIB message's grid, by ecCodes. It takes a while to load: import this module late."""

from pathlib import Path

import eccodes

from wrfwind.cases.projection import EARTH_RADIUS
from wrfwind.forcing.codes import opened
from wrfwind.forcing.own.footprint import Footprint

_KINDS = {"regular_ll": "lat-lon", "regular_gg": "gaussian", "polar_stereographic": "polar"}


def footprint_of(message: bytes, path: Path) -> Footprint:
    with opened(message, path) as handle:

        def get(*keys: str, default: float = 0) -> float:
            known = (key for key in keys if eccodes.codes_is_defined(handle, key))
            return next((eccodes.codes_get_double(handle, key) for key in known), default)

        kind = eccodes.codes_get(handle, "gridType")
        kind = _KINDS.get(kind, kind)
        if kind not in ("lat-lon", "lambert", "polar", "mercator"):
            return Footprint(kind)
        columns, rows = int(get("Ni", "Nx")), int(get("Nj", "Ny"))
        lat, lon = (get(f"{axis}OfFirstGridPointInDegrees") for axis in ("latitude", "longitude"))
        if kind == "lat-lon":
            width = (get("longitudeOfLastGridPointInDegrees") - lon) % 360 or 360
            height = get("latitudeOfLastGridPointInDegrees") - lat
            return Footprint(
                kind, columns, rows, lat, lon, width / max(columns - 1, 1), height / max(rows - 1, 1)
            )
        scale = EARTH_RADIUS / get("radius", default=EARTH_RADIUS)
        dx, dy = scale * get("DxInMetres", "DiInMetres"), scale * get("DyInMetres", "DjInMetres")
        truelat1 = get("Latin1InDegrees", "LaDInDegrees")
        truelat1 = -abs(truelat1) if kind == "polar" and get("southPoleOnProjectionPlane") else truelat1
        terms = truelat1, get("Latin2InDegrees"), get("LoVInDegrees", "orientationOfTheGridInDegrees")
        return Footprint(kind, columns, rows, lat, lon, dx, dy if get("jScansPositively") else -dy, *terms)
