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
    r"(?im)^.*(?:time.?zone|time sync|zona horaria|huso|fuso|"
    r"time offset|(?:\b(?:in|em|en)|(?:times?|stamps?) (?:are|is)) (?:utc|gmt)\b|hora local).*$"
)
_LOCAL_ZONE = rf"(?i)(?:site|local) time ?zone[ :=]+({_NUMBER})"
_NAMED_ZONES = {"EST": -5.0, "MST": -7.0, "PST": -8.0, "AKST": -9.0, "HST": -10.0}  # CST has several meanings
_STAMPS: dict[str, Stamp] = {"beginning": "start", "start": "start", "end": "end"}


@dataclass
class Place:
    station: str | None = None  # its code
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    elevation: float | None = None


def place_in(preamble: str) -> Place:
    text = unaccented(preamble)
    lat, lon = (
        _degrees(text, "(?:latitude?|lat(?= ?[:=]))", "s", 90),
        _degrees(text, "(?:longitude?|long?(?= ?[:=]))", "wo", 360),
    )
    elevation = re.search(
        rf"(?im)^\W*(?:site )?(?:elevation|altitude?|station height)\b"
        rf"(?:.*=)?{_LINK}({_NUMBER})(?![\d.,]| ?f| \d)",
        text,
    )
    station = re.search(r"(?im)^(?:codigo \(wmo\)|codigo estacao|site number|site #)[ :]+(\w+)", text)
    name = re.search(
        r"(?im)^(?:esta[cç][aã]o|estaci[oó]n|station(?: name)?|nome|site description) ?: *(\S.*)", preamble
    )
    if lat == lon == 0:  # what Windographer writes when nobody entered a position
        lat = lon = elevation = None
    metres = number(elevation[1]) if elevation else None
    return Place(station[1] if station else None, name[1] if name else None, lat, lon, metres)


def _degrees(text: str, key: str, negative: str, most: float) -> float | None:
    minutes = rf"(?:[° ]+({_NUMBER})'(?: ?({_NUMBER})\")?)?"
    found = re.search(
        rf"(?i)\b{key}{_LINK}([nsewo])? ?({_NUMBER}){minutes}[^\w\n,;]{{0,3}}([nsewo]\b)?", text
    )
    if not found:
        return None
    parts = [abs(float((part or "0").replace(",", "."))) for part in found.group(2, 3, 4)]
    value = parts[0] + parts[1] / 60 + parts[2] / 3600
    is_negative = found[2].startswith("-") or (found[1] or found[5] or "+").lower() in negative
    return None if value > most else -value if is_negative else value


def zone_in_words(text: str) -> float | None:
    """The hours from UTC in a text such as Hora (UTC), UT-5 or GMT+05:30."""
    if named := re.search(rf"\b({'|'.join(_NAMED_ZONES)})\b(?!.*DT\b)", text):
        return _NAMED_ZONES[named[1]]
    text = unaccented(text).replace("−", "-").replace("–", "-")
    if re.search(r"(?i)(utc|gmt|ut)[ _]?[1-9]\d?\b(?!:)", text):  # the offset has lost its sign
        return None
    found = re.search(r"(?i)(?<![a-z])(?:utc|gmt|ut)(?![a-z]) ?([-+] ?\d\d?(?:[.,:]\d+|\d\d)?)?", text)
    if not found:
        return 0.0 if re.search(r"[a-z]UTC$", text) else None
    try:
        return float(parse_utc_offset((found[1] or "0").replace(" ", "").replace(",", ".")))
    except ValueError:
        return None


def zone_in(preamble: str) -> float | str | None:
    """The stamps' hours from UTC, or the line that speaks of a zone without giving them, or None."""
    if seconds := re.search(r"(?i)utc.offset.seconds (-?\d+)", preamble):
        return int(seconds[1]) / 3600
    for line in re.findall(_ZONE_LINE, re.sub(_LOCAL_ZONE, "", preamble)) or re.findall(_ZONE_LINE, preamble):
        if bare := re.search(
            rf"(?i)(?:zone|offset)(?: \(hrs\))?[ :=]+({_NUMBER})(?![\d:])(?:$| +\S*[a-z])", line
        ):
            return float(bare[1].replace(",", "."))
        if not re.search(r"(?i)zone\W*$", line):
            return zone if (zone := zone_in_words(line)) is not None else line
    return None


def local_zone_in(preamble: str) -> float | None:
    """The site's own hours from UTC, where a file gives them beside those of its stamps."""
    found = re.search(_LOCAL_ZONE, preamble)
    return hours if found and abs(hours := number(found[1])) <= 14 else None


def stamp_in(text: str) -> Stamp | None:
    found = re.search(
        r"(?i)time ?stamps indicate the (beginning|middle|end)|"
        r"\b(beginning|start|middle|cent(?:er|re)|end) of (?:the |each )?"
        r"(?:averaging|sampling) (?:interval|period)",
        text,
    )
    return _STAMPS.get((found[1] or found[2]).lower(), "middle") if found else None


def height_in(preamble: str) -> float | None:
    """The anemometer's height above ground in m, if the file states just one."""
    key = r"(?:hub|anemometer|(?:wind )?measurement|wind sensor|wind)[ _-]height"
    key += r"|altura del? (?:anemometro|medicion)"
    found = re.findall(rf"(?i)(?:{key})( ?\(f\w*t\))?{_LINK}({_NUMBER}) ?(f(?:ee)?t)?", unaccented(preamble))
    heights = {round(number(value) * (0.3048 if before or after else 1), 2) for before, value, after in found}
    return height if len(heights) == 1 and 0 < (height := heights.pop()) <= 1000 else None


def speed_unit_in(preamble: str) -> Unit | None:
    """The unit of speed, if the lines that speak of units or of wind name only one."""
    lines = re.findall(r"(?im)^.*(?:unit|unidad|speed|veloc|wind|vi?ento|calm threshold).*$", preamble)
    units = {unit_in(line, "speed") for line in lines} - {None}
    return units.pop() if len(units) == 1 else None
