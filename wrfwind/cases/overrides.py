"""Namelist keys that a case sets directly."""

import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, WithJsonSchema

from wrfwind.cases.fields import Many, Settings
from wrfwind.cases.yaml_tree import Unquoted

Scalar = bool | int | float | str
Groups = dict[str, dict[str, Any]]
MAX_COLUMNS = 1001  # the length of WRF's longest array, eta_levels
MAX_KEYS = 1000
_LOGICALS = {"true": True, ".true.": True, ".t.": True, "false": False, ".false.": False, ".f.": False}


def _scalar(value: Any) -> Scalar:
    if isinstance(value, Unquoted):
        if value.lower() in _LOGICALS:
            return _LOGICALS[value.lower()]
        if re.fullmatch(r"[+-]?[0-9]{1,18}", value):
            return int(value)
        if re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([ed][+-]?[0-9]{1,2})?", value, re.IGNORECASE):
            return float(value.lower().replace("d", "e"))
        if "," in value:
            raise ValueError(f"{value} could be a list or text. Put [brackets] or quotes around it.")
    if not isinstance(value, Scalar) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError("A namelist cannot hold this. Give a number, true or false, text, or a list.")
    if isinstance(value, str) and not value.isprintable():
        raise ValueError("Fortran cannot hold a line break or a control character. Remove it.")
    return str(value) if isinstance(value, str) else value


def _value(value: Any) -> Any:
    if value is None:
        return None
    if isinstance(value, list | tuple):
        if len(value) > MAX_COLUMNS:
            raise ValueError(f"It has more than the limit of {MAX_COLUMNS:,} values. Check the list.")
        return [None if item is None else _scalar(item) for item in value]  # null skips a column
    return _scalar(value)


def _fortran_names(mapping: dict[str, Any]) -> dict[str, Any]:
    lowered = {name.lower(): value for name, value in mapping.items()}
    if len(lowered) < len(mapping):
        raise ValueError("Two of its keys differ only in letter case, which Fortran ignores. Keep one.")
    for name in lowered:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,62}", name):
            raise ValueError(f"{name!r} is not a Fortran name. Use letters, digits and _.")
    return lowered


def _few_enough(groups: Groups) -> Groups:
    if len(groups) + sum(map(len, groups.values())) > MAX_KEYS:
        raise ValueError(f"It has more than the limit of {MAX_KEYS:,} keys. Remove those that WRF lacks.")
    return groups


_Value = Annotated[Any, PlainValidator(_value), WithJsonSchema({})]
_Groups = Annotated[
    dict[str, Annotated[dict[str, _Value], AfterValidator(_fortran_names)]],
    AfterValidator(_fortran_names),
    AfterValidator(_few_enough),
]


class Overrides(Settings):
    """By group and key. One value serves every domain, a list has one for each, and null removes the key."""

    input: _Groups = {}
    """Keys of namelist.input, such as physics: {radt: 9}."""
    wps: _Groups = {}
    """Keys of namelist.wps."""
    allow: Many[str] = []
    """Groups and keys that your own build of WRF has, and standard WRF does not."""
