"""Units as stations write them, and what values are possible."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    name: str
    quantity: str
    spellings: str  # a pattern for text that `words` has cleaned
    factor: float = 1.0
    offset: float = 0.0


_PER = "(?: per | por | )"
# A unit comes before any other whose spelling lies inside its own.
UNITS = {
    unit.name: unit
    for unit in (
        Unit("km/h", "speed", rf"km ?h(?:r|ora|our| 1)?|kph|kmph|kilomet\w+{_PER}h\w+", 1 / 3.6),
        Unit("cm/s", "speed", "cm ?s", 0.01),
        Unit("0.1 m/s", "speed", r"0[. ]1 m s|1 10 m s|tenths of m s|dm s|m s x ?10", 0.1),
        Unit("m/s", "speed", rf"m ?s(?: ?1)?|m ?se[cg]|mps|met(?:er|re|ro)s?{_PER}(?:s|se[cg]\w*)(?: 1)?"),
        Unit("knots", "speed", "knots?|kn|kts?|knts?|nudos?|nos|knoten", 1852 / 3600),
        Unit("mph", "speed", rf"mph|mp h|mi h|mil(?:e|la|ha)s{_PER}h\w+", 0.44704),
        Unit("ft/s", "speed", "ft s|fps", 0.3048),
        Unit("°F", "temperature", r"(?:deg\w* ?)?f|fahrenheit", 5 / 9, 459.67 * 5 / 9),
        Unit("0.1 °C", "temperature", r"0[. ]1 (?:deg\w* )?c(?:elsius)?", 0.1, 273.15),
        Unit("°C", "temperature", r"(?:deg\w* ?|o)?c|cel[sc]ius|centigrad\w+", 1, 273.15),
        Unit("K", "temperature", r"(?:deg\w* ?)?k|kelvin"),
        Unit("0.1 hPa", "pressure", "0[. ]1 h ?pa", 10),
        Unit("hPa", "pressure", "h ?pa|m ?b|m ?bar|mill?ibar(?:e?s)?", 100),
        Unit("kPa", "pressure", "k ?pa", 1000),
        Unit("mmHg", "pressure", "mm ?hg", 133.322),
        Unit("inHg", "pressure", "in ?hg", 3386.39),
        Unit("atm", "pressure", "atm$", 101_325),
        Unit("Pa", "pressure", "pa|pascals?"),
        Unit("%", "humidity", "percents?", 0.01),
        Unit("fraction", "humidity", "fraction"),
        Unit("rad", "direction", "rad|radians?|radianes", 57.29577951308232),
        Unit("degrees", "direction", "deg|degrees?|grados?|graus"),
        Unit("kg/m³", "air_density", "kg m 3"),
    )
}
TOWARDS = Unit("degrees that the wind blows towards", "direction", "", offset=180)
PACKETS = Unit("a share of the most packets", "humidity", "")  # how ZX lidars give their availability
_PATTERNS = {unit: re.compile(rf"(?<![^ ])(?:{unit.spellings})(?![^ ])") for unit in UNITS.values()}

QUANTITIES = dict.fromkeys(("speed", "speed_std", "u", "v"), "speed")
QUANTITIES |= {role: role for role in ("direction", "temperature", "pressure", "humidity", "air_density")}
QUANTITIES |= {"availability": "humidity"}  # a share, in the same units

# In SI units. The 75 m/s is the limit of WMO's guidelines on quality control for automatic stations.
POSSIBLE = {
    "speed": (0, 75),
    "speed_std": (0, 25),
    "u": (-75, 75),
    "v": (-75, 75),
    "direction": (0, 360),
    "temperature": (183, 333),
    "pressure": (45_000, 110_000),
    "humidity": (0, 1.1),
    "air_density": (0.4, 1.8),
    "availability": (0, 1.01),
}


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(4096)
def words(text: str) -> str:
    """Lower-case words and numbers with single spaces: WindSpeed_10m (m/s) is wind speed 10 m m s."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(text)).replace("%", " percent ")
    return " ".join(re.findall(r"[a-z]+|[0-9]+(?:\.[0-9]+)?", spaced.lower()))


def squashed(text: str) -> str:
    """A name without its case, spaces or punctuation."""
    return words(text).replace(" ", "")


def unit_in(text: str, quantity: str) -> Unit | None:
    """The unit of this quantity that a text mentions."""
    cleaned = words(text)
    mentioned = (u for u, spelt in _PATTERNS.items() if u.quantity == quantity and spelt.search(cleaned))
    return next(mentioned, None)


def unit_named(text: str) -> Unit | None:
    """The unit that a text is, with nothing else in it."""
    cleaned = words(text)
    return next((unit for unit, spelt in _PATTERNS.items() if spelt.fullmatch(cleaned)), None)
