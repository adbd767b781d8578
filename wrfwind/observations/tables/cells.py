"""Numbers as they stand in cells."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.observations.units import POSSIBLE, TOWARDS, Unit, unit_named, words

UNREADABLE = math.inf  # a cell that is neither a number nor a known way to say that there is none

_NOTHING = re.compile(
    r"|m|mm|t|x+|na|n a|nan|nat|nd|n d|s d|sd|s i|null|none|nil|missing|no data|sin datos?|sem dados?|n|"
    r"vrb|var|variable|variavel"
)
_CALM = re.compile(r"c|calm[ao]?|calmaria")
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d+)?) *(.*)", re.IGNORECASE)
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_POINT_WORDS = {
    "w": "west|oeste|o",
    "n": "north|norte|nord|nor",
    "s": "south|sur|sul|sud",
    "e": "east|leste|este|l",
}
_POINT_WORD = re.compile("|".join(f"(?P<{letter}>{names})" for letter, names in _POINT_WORDS.items()))
# Such a code means "missing" only where it cannot be a measurement: 99 is a direction, and 999 a pressure.
_CODES = [
    9.9,
    9.99,
    9,
    99,
    99.9,
    99.99,
    990,
    999,
    999.9,
    999.99,
    1000,
    6999,
    7999,
    8888,
    9998,
    9999,
    9999.9,
    99999,
]
_CODES += [32767, 32768, 99999.9, 999999]
_HIGHEST_LIKELY_SPEED = 50  # m/s: 99 knots is a code, and 99 km/h a gale


def each_distinct(column: pd.Series, parse: Callable[[str], Any]) -> np.ndarray:
    """Parse each distinct text once. An empty cell is parsed as empty text."""
    codes, texts = pd.factorize(column)
    return np.array([parse(str(text)) for text in (*texts.tolist(), "")], float)[codes]


def numbers(column: pd.Series, role: str = "", unit: Unit | None = None) -> np.ndarray:
    if column.dtype.kind in "fiu":
        values = column.to_numpy(float)
        return np.where(np.isinf(values), UNREADABLE, values)
    return each_distinct(column, lambda text: number(text, role, unit))


def number(text: str, role: str = "", unit: Unit | None = None) -> float:
    """A cell's number in the column's unit, NaN if it says that there is none, or else UNREADABLE."""
    digits, rest = split_number(text)
    if digits is not None:
        named = unit_named(rest)
        fits = rest in ("", "°") or (named is not None and (named == unit or role != "speed"))
        return digits if fits else UNREADABLE
    name = words(text)
    if role == "direction" and (degrees := compass_degrees(name)) is not None:
        return degrees
    if _CALM.fullmatch(name):
        return 0.0 if role == "speed" else math.nan
    return math.nan if _NOTHING.fullmatch(name) else UNREADABLE


def split_number(text: str) -> tuple[float | None, str]:
    """The number that starts a text, and the rest. Of a comma and a point, the later is the decimal mark."""
    tidy = unicodedata.normalize("NFKC", text.replace("º", "")).replace("−", "-").strip()
    found = _NUMBER.fullmatch(re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", tidy))
    if not found:
        return None, text
    digits = re.sub(r"[' ](?=\d{3})", "", found[1].strip())
    if re.fullmatch(r"-?\d+(([.,])\d{3})(\2\d{3})+", digits):
        digits = re.sub("[.,]", "", digits)
    thousands = "." if digits.rfind(",") > digits.rfind(".") else ","
    try:
        return float(digits.replace(thousands, "").replace(",", ".")), found[2]
    except ValueError:
        return None, text


def compass_degrees(name: str) -> float | None:
    """Of a name such as nne or south west, in small letters."""
    point = _POINT_WORD.sub(lambda word: str(word.lastgroup), name.replace(" ", ""))
    return _POINTS.index(point) * 22.5 if point in _POINTS else None


def _on_the_compass(degrees: np.ndarray, unit: Unit) -> np.ndarray:
    """Some files count from -180 to 180, and some give the direction that the wind blows towards."""
    if unit is TOWARDS:
        return np.where((degrees >= 0) & (degrees <= 540), degrees % 360, np.nan)
    west = degrees[(degrees < 0) & (degrees >= -180)]
    is_signed = (
        len(west) > 3 and len(np.unique(west[:1000])) > 3 and not ((degrees > 180) & (degrees <= 360)).any()
    )
    return np.where((degrees < 0) & (degrees >= -180), degrees + 360, degrees) if is_signed else degrees


def to_si(values: np.ndarray, role: str, unit: Unit, missing: list[float]) -> np.ndarray:
    """Values in SI units, with NaN for the codes that stand for a missing value."""
    low, high = POSSIBLE[role]
    if unit.quantity == "speed":
        low, high = max(low, -_HIGHEST_LIKELY_SPEED), min(high, _HIGHEST_LIKELY_SPEED)
    converted = values * unit.factor + unit.offset
    if role == "direction":
        converted = _on_the_compass(converted, unit)
    impossible = np.flatnonzero((converted < low) | (converted > high))
    if impossible.size:
        converted[impossible[np.isin(np.abs(values[impossible]), [*_CODES, UNREADABLE])]] = np.nan
    if missing:
        converted[np.isin(values, missing)] = np.nan
    return converted
