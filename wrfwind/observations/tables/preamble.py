"""What a file says about itself above its table."""

import re
from dataclasses import dataclass

from wrfwind.cases.dates import parse_utc_offset
from wrfwind.observations.record import Stamp
from wrfwind.observations.tables.cells import number
from wrfwind.observations.units import Unit, unaccented, unit_in

_NUMBER = r"[-+]?\d*[.,]?\d+"
_LINK = r"(?: ?\([^)\n]*\))?[ :=]*"
_ZONE_LINE = (
    r"(?im)^.*(?:time.?zone|zona horaria|huso|fuso|time offset|\b(?:in|em|en) (?:utc|gmt)\b|hora local).*$"
)
_STAMPS: dict[str, Stamp] = {"beginning": "start", "middle": "middle", "end": "end"}


@dataclass
class Place:
    station: str | None = None  # its code
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    elevation: float | None = None


def place_in(preamble: str) -> Place:
    text = unaccented(preamble)
    lat, lon = _degrees(text, "latitude?", "s", 90), _degrees(text, "longitude?", "wo", 360)
    elevation = re.search(
        rf"(?im)^\W*(?:site )?(?:elevation|altitude?)(?:.*=)?{_LINK}({_NUMBER})(?![\d.,]| ?f)", text
    )
    station = re.search(r"(?im)^(?:codigo \(wmo\)|codigo estacao|site number|site #)[ :]+(\w+)", text)
    name = re.search(
        r"(?im)^(?:esta[cç][aã]o|estaci[oó]n|station|nome|site description) ?: *(\S.*)", preamble
    )
    if lat == lon == 0:  # what Windographer writes when nobody entered a position
        lat = lon = elevation = None
    metres = number(elevation[1]) if elevation else None
    return Place(station[1] if station else None, name[1] if name else None, lat, lon, metres)


def _degrees(text: str, key: str, negative: str, most: float) -> float | None:
    minutes = rf"(?:[° ]+({_NUMBER})'(?: ?({_NUMBER})\")?)?"
    found = re.search(rf"(?i)\b{key}{_LINK}([nsewo])? ?({_NUMBER}){minutes}[° ]*([nsewo]\b)?", text)
    if not found:
        return None
    parts = [abs(float((part or "0").replace(",", "."))) for part in found.group(2, 3, 4)]
    value = parts[0] + parts[1] / 60 + parts[2] / 3600
    is_negative = found[2].startswith("-") or (found[1] or found[5] or "+").lower() in negative
    return None if value > most else -value if is_negative else value


def zone_in_words(text: str) -> float | None:
    """The hours from UTC in a text such as Hora (UTC), UT-5 or GMT+05:30."""
    text = unaccented(text).replace("−", "-").replace("–", "-")
    if re.search(r"(?i)(utc|gmt|ut)[ _]?[1-9]\d?\b(?!:)", text):  # the offset has lost its sign
        return None
    found = re.search(r"(?i)(?<![a-z])(?:utc|gmt|ut)(?![a-z]) ?([-+] ?\d\d?(?:[.:]\d+|\d\d)?)?", text)
    if not found:
        return 0.0 if re.search(r"[a-z]UTC$", text) else None
    try:
        return float(parse_utc_offset((found[1] or "0").replace(" ", "")))
    except ValueError:
        return None


def zone_in(preamble: str) -> float | str | None:
    """The stamps' hours from UTC, or the line that speaks of a zone without giving them, or None."""
    if seconds := re.search(r"(?i)utc.offset.seconds (-?\d+)", preamble):
        return int(seconds[1]) / 3600
    for line in re.findall(_ZONE_LINE, preamble):
        if bare := re.search(rf"(?i)(?:zone|offset)(?: \(hrs\))?[ :=]+({_NUMBER})$", line):
            return float(bare[1].replace(",", "."))
        if not re.search(r"(?i)zone\W*$", line):
            return zone if (zone := zone_in_words(line)) is not None else line
    return None


def stamp_in(preamble: str) -> Stamp | None:
    found = re.search(r"(?i)time ?stamps indicate the (beginning|middle|end)", preamble)
    return _STAMPS[found[1].lower()] if found else None


def speed_unit_in(preamble: str) -> Unit | None:
    """The unit of speed, if the lines that speak of units or of wind name only one."""
    lines = re.findall(r"(?im)^.*(?:unit|unidad|speed|veloc|wind|vi?ento|calm threshold).*$", preamble)
    units = {unit_in(line, "speed") for line in lines} - {None}
    return units.pop() if len(units) == 1 else None
