"""What a netCDF variable measures: by its standard_name, then its long_name, then its name; and its units."""

import re
from dataclasses import replace

import numpy as np

from wrfwind.observations.formats.netcdf.variables import NetcdfContents, NetcdfVariable
from wrfwind.observations.tables.headings import (
    Meaning,
    is_deviation,
    is_other_statistic,
    meaning,
    split_height,
)
from wrfwind.observations.tables.legend import without_asides
from wrfwind.observations.units import QUANTITIES, TOWARDS, Unit, unit_in, unit_named

_STANDARD_NAMES = {
    "wind_speed": "speed",
    "wind_from_direction": "direction",
    "wind_to_direction": "direction",
    "eastward_wind": "u",
    "northward_wind": "v",
    "x_wind": "u",
    "y_wind": "v",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "surface_air_pressure": "pressure",
    "relative_humidity": "humidity",
    "air_density": "air_density",
}
_NO_UNIT = ("", "1", "-", "unitless", "none", "unknown", "n/a")


def variable_meaning(variable: NetcdfVariable) -> Meaning | None:
    standard, units = variable.text("standard_name"), variable.text("units")
    long = without_asides(variable.text("long_name") or variable.text("description"))
    methods = re.sub(r"\(.*?\)", "", variable.text("cell_methods"))
    names = f"{variable.name} {long} {methods}"
    if variable.kind not in "fiu" or is_other_statistic(names) or variable.text("flag_meanings"):
        return None
    by_name, described = meaning(variable.name, units), meaning(long, units)
    if standard in _STANDARD_NAMES:
        found: Meaning | None = Meaning(_STANDARD_NAMES[standard], "")
    elif standard:
        found = None if " " in standard else meaning(standard, units)
    else:
        found = described or (by_name if len(long.split()) < 2 else None)
    if found is None or (is_deviation(names) and found.role not in ("speed", "speed_std")):
        return None
    role = "speed_std" if is_deviation(names) else found.role
    unit = unit_of(variable, role)
    if unit is None and units.lower() not in _NO_UNIT:
        return None
    if role == "direction" and (standard == "wind_to_direction" or found.unit is TOWARDS):
        unit = TOWARDS
    heights = (each.height for each in (found, described, by_name) if each)
    return replace(
        found, role=role, heading=variable.name, height=next(filter(None, heights), None), unit=unit
    )


def unit_of(variable: NetcdfVariable, role: str) -> Unit | None:
    """A speed's units must be nothing but a speed, which m/s2 and (m/s)^2 are not."""
    units, quantity = variable.text("units"), QUANTITIES[role]
    unit = unit_named(units) if quantity == "speed" else unit_in(units, quantity)
    return unit if unit and unit.quantity == quantity else None


def stated_height(contents: NetcdfContents, variable: NetcdfVariable, is_wind: bool) -> float | None:
    """From an attribute such as sensor_height = "3 m AGL". The file's own attributes speak for the wind."""
    key = r"(?i)((wind_)?(sensor|measurement|anemometer|instrument)_)?height(_m|_agl)?"
    for attributes in (variable.attributes, contents.attributes if is_wind else {}):
        for text in (str(value) for name, value in attributes.items() if re.fullmatch(key, name)):
            if height := split_height(f"{text} m" if re.fullmatch(r"[\d.]+", text) else text)[0]:
                return height
    return None


def marked_bad(contents: NetcdfContents, variable: NetcdfVariable, at: dict[str, int]) -> np.ndarray | None:
    """Where the variable's own quality flags, in ARM's form or in CF's, call a value bad."""
    names = [*variable.text("ancillary_variables").split(), f"qc_{variable.name}"]
    for flags in filter(None, map(contents.variables.get, names)):
        if flags.dims != variable.dims or flags.kind not in "fiu":
            continue
        values = np.nan_to_num(flags.numbers(at)).astype(np.int64)
        verdicts = re.findall(r"[\w.+@-]+", flags.text("flag_assessments") or flags.text("flag_meanings"))
        for key in ("flag_masks", "flag_values"):
            if key in flags.attributes:
                listed = flags.attributes[key]
                codes = re.findall(r"-?\d+", listed) if isinstance(listed, str) else np.atleast_1d(listed)
                bad = [int(code) for code, word in zip(codes, verdicts, strict=False) if _is_bad(word)]
                return values & sum(set(bad)) != 0 if key == "flag_masks" else np.isin(values, bad)
        bits = [
            int(found[1])
            for name, word in (dict(contents.attributes) | dict(flags.attributes)).items()
            if (found := re.fullmatch(r"(?:qc_)?bit_([12]?\d|3[012])_assessment", name))
            and _is_bad(str(word))
        ]
        if bits and flags.name.startswith("qc_"):
            return values & sum(2**bit // 2 for bit in set(bits)) != 0
    return None


def _is_bad(verdict: str) -> bool:
    return bool(re.fullmatch(r"(?i)bad(_data)?|fail(ed)?|incorrect|erroneous|invalid", verdict))
