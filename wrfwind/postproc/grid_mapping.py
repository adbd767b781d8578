"""A grid's projection and axes, as CF describes them."""

from typing import Any

import numpy as np
from pyproj import CRS

from wrfwind.cases.grid import Grid
from wrfwind.cases.projection import EARTH_RADIUS

_AXES = {
    "projected": (("projection_y_coordinate", "m"), ("projection_x_coordinate", "m")),
    "latitude_longitude": (("latitude", "degrees_north"), ("longitude", "degrees_east")),
    "rotated_latitude_longitude": (("grid_latitude", "degrees"), ("grid_longitude", "degrees")),
}


def grid_mapping(crs: CRS) -> dict[str, Any]:
    mapping = {
        name: value for name, value in crs.to_cf().items() if not name.endswith("_name") or "mapping" in name
    }
    if "standard_parallel" in mapping:
        mapping.pop("scale_factor_at_projection_origin", None)
    if mapping.get("grid_mapping_name") == "lambert_conformal_conic":
        mapping.setdefault("latitude_of_projection_origin", np.ravel(mapping["standard_parallel"])[0])
    if mapping.get("grid_mapping_name") == "polar_stereographic":
        mapping.setdefault(
            "latitude_of_projection_origin", np.copysign(90.0, mapping.get("standard_parallel", 1))
        )
    for name in ("semi_major_axis", "semi_minor_axis", "inverse_flattening"):
        mapping.pop(name, None)
    return mapping | {"earth_radius": EARTH_RADIUS, "long_name": "map projection"}


def map_axes(grid: Grid) -> list[tuple[np.ndarray, dict[str, str]]]:
    """The values and attributes of the y axis, and of the x axis."""
    kinds = _AXES.get(grid.crs.to_cf().get("grid_mapping_name", ""), _AXES["projected"])
    return [
        (values, {"standard_name": name, "long_name": name.replace("_", " "), "units": units, "axis": axis})
        for values, axis, (name, units) in zip((grid.y, grid.x), "YX", kinds, strict=True)
    ]
