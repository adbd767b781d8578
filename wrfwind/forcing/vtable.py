"""The Vtable for each kind of level, written from the same fields that are requested and checked."""

from wrfwind.forcing.fields import (
    FORCING,
    GRIB1_LEVEL_TYPES,
    GRIB1_SOIL_LAYER,
    GRIB2_LEVEL_TYPES,
    LEVELS,
    SNOW_DENSITY,
    ForcingField,
    Kind,
)
from wrfwind.forcing.intermediate import SURFACE_LEVEL

# ungrib turns each of these into another field. It writes only rows that have a description.
_DERIVED = {
    "GEOPT": ("HGT", "m", "height"),
    "DEWPT": ("RH", "%", "2m_relative_humidity"),
    "SOILGEO": ("SOILHGT", "m", "orography"),
    "SNOW_EC": ("SNOW", "kg m-2", "snow_water_equivalent"),
    "SNOW_DEN": ("SNOWH", "m", "snow_thickness"),
}
_HEADINGS = ("Param", "Type", "From", "To", "Name", "Units", "Description", "Disc", "Cat", "Num", "Type")
_WIDTHS = (5, 4, 4, 4, 9, 9, 30, 4, 4, 4, 4)


def vtable(kind: Kind) -> str:
    rule = "+".join("-" * (width + 1) for width in _WIDTHS) + "+"
    rows = [_line(row) for field in FORCING[kind] for row in _rows(field, kind)]
    return "\n".join([_line(_HEADINGS), rule, *rows, rule, ""])


def written_fields(kind: Kind, levels: tuple[int, ...] = LEVELS["single"]) -> set[tuple[str, int]]:
    """The names and levels that ungrib must write with this table."""
    fields = (field.wps_name for field in FORCING[kind] if field != SNOW_DENSITY)
    names = {_DERIVED[name][0] if name in _DERIVED else name for name in fields}
    codes = {"single": [SURFACE_LEVEL], "pressure": [100 * level for level in levels], "model": levels}[kind]
    return {(name, code) for name in names for code in codes}


def _rows(field: ForcingField, kind: Kind) -> list[tuple[object, ...]]:
    plain = (GRIB1_LEVEL_TYPES[kind], 0 if kind == "single" else "*", "")
    level = (GRIB1_SOIL_LAYER, *field.layer) if field.layer else plain
    grib2_level = GRIB2_LEVEL_TYPES.get(kind, 1)
    grib2 = (*(field.grib2 or ("", "", "")), grib2_level)
    if field.wps_name not in _DERIVED:
        return [(field.param_id, *level, field.wps_name, field.units, field.name, *grib2)]
    return [
        (field.param_id, *level, field.wps_name, field.units, "", *grib2),
        ("", *level, *_DERIVED[field.wps_name], "", "", "", grib2_level),
    ]


def _line(cells: tuple[object, ...]) -> str:
    return "".join(f" {cell!s:<{width}}|" for cell, width in zip(cells, _WIDTHS, strict=True))
