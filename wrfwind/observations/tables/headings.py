"""What a column's heading means, in English, Spanish or Portuguese."""

import re
from dataclasses import dataclass
from functools import lru_cache

from wrfwind.observations.units import PACKETS, QUANTITIES, TOWARDS, Unit, unit_in, words


@dataclass(frozen=True)
class Meaning:
    role: str  # a key of units.QUANTITIES
    heading: str
    height: float | None = None
    unit: Unit | None = None
    boom: float | None = None  # degrees from north, where the file's metadata give it
    averaging_days: int | None = None  # where it is said to be a daily or a monthly mean
    by_hand: bool = False  # the user named it


# The first pattern to match gives the role. All are for text that `words` has cleaned.
_ROLES = {
    "availability": r"\bavail|data recovery|disponib|packets in average",
    "u": r"^u( \d+| at)?( m s.*)?$|\bu (comp|wind)|^uwnd|wind u\b|eastward|zonal|componente u\b",
    "v": r"^v( \d+| at)?( m s.*)?$|\bv (comp|wind)|^vwnd|wind v\b|northward|meridional|componente v\b",
    "direction": r"dir(?!ect[^i]|ect$|et[ao])|\b(wd|dv|dvag|dd|drct)\b|vane|veleta|rumbo|richtung|wind deg|"
    r"richting|vind ?r[ie]k?tning",
    "speed": r"speed|spd|veloc|\b(vel|ws|wsp|vv|vvag|ff|wndsp)\b|\bws(avg|mean|ms)|anem|rapidez|geschw|"
    r"windvel|velv|(intensidade?|magnitude?).* vi?ento|snelheid|vind ?hast|vitesse|horizontal dispersion",
    "wind": r"^(\w+ )?(wind|vi?ento)\b",
    "temperature": r"temp(?!o)|dry bulb|^(t|ta|tair|tmp|tssm|air ?t[cf]?|atmp)\b",
    "pressure": r"pres(s|i|\b)|baro|^(p|ps|sp|bp|patm|psfc)\b",
    "humidity": r"humid|humed|umid|^(rh|hr|ur|umi|hum|relh|r ?hum)\b",
}
_DEVIATION = r"std|stdev|\b(sd|sig|sigma)\b|desv|deviation|dispersion"
_NOT_A_MEAN = (
    r"max|mx\b|min(im\w*)?\b|gust|\bgst|rafaga|racha|\braj|peak|\bpico|\bhi\b|high|\blow|range|"
    r"spitze|boe\b|\bti\b|turbul|flag|qual|calidad|\bq[cf]\b|status|count|codigo|\bcode|\bid\b|source|type|"
    r"error|uncert|varian|descriptor|\btime\b|\bhora (de|da)\b|height|altura$"
)
_NOT_WIND = (
    r"vert|current|corr?i?ente|wave|\bola|oleaje|\bonda|swell|sound|sonido|rotor|generator|nacelle dir|yaw|"
    r"ship|chill|\brun\b|recorrido|friction|caudal|\brio\b|shear|veer|power|energ|potencia|stress|radia|sector|"
    r"\b[xyzw] wind|relative wind|apparent|wind [zw]\b|\bw (comp|speed)|upward|"
    r"\blos\b|line of sight|sea water|platform|vessel|^pdir|"
    r"\bfan\b|\brpm\b|propag|rotated"
)
_NOT_AIR = {
    "temperature": r"dew|rocio|orvalho|taupunkt|wet|humed|umido|soil|suelo|solo|water|agua|\bsea\b|\bmar\b|"
    r"panel|^ptemp|\bp temp|cpu|logger|\bin\b|indoor|inside|apparent|feel|skin|\bcm\b|chill|"
    r"\bint\b|internal|batt|enclos|\bpod\b|upper temp|lower temp|potential|virtual|\bsst\b|grass|road|"
    r"ground temp|period|sonic|\bcr \d|module|diff|delta",
    "pressure": r"sea ?level|n[i ]vel (del|do) mar|msl|slp|reduz|reduc|qnh|altim|vapou?r|tend|"
    r"perturb|water|internal",
    "humidity": r"spec|espec|absol|soil|suelo|solo|\bin\b|indoor|inside|\bint\b|internal|\bpod\b|enclos",
}
_FOREIGN_UNIT = r"mm|cm|km|m|in|s|sec|seconds?|h|[km]?w|kwh|w m 2|v|hz|rpm|db|mm (h|hr|day)"
_LONG_MEANS = {
    1: r"\b(daily|diari[ao]s?|etmaal\w*|tages\w*)\b",
    30: r"\b(monthly|mensual(es)?|mensal|mensais|monats\w*)\b",
    365: r"\b(annual|yearly|anual)\b",
}
_PLAINLY_OTHER = (
    r"\b(max|min)(im\w*)?\b|gust|peak|vertical|\bq[cf]\b|quality|flag|descriptor|error|uncert|varian|\bdew|"
    r"sea level"
)
_ASIDES = r"\b(1|2|5|10|15|30|60) min\w*|(?<=\bat )\s*(hub )?height|\bin(?= (0.1|deg|percent))"
_LONGEST_HEADING = 500
_PLAIN_WIND = r"^(\w+ )?(wind|vi?ento)( (avg|mean|medi[ao]|\d+))*$"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)[ _]?(?:(ft|feet)|met(?:er|re|ro)s?|m)"
    r"(?=[nsew]{0,3}(?:std|sd|max|min|avg|mean|gust)?(?![a-z/]))(?![ .]s(?:-|\^|⁻|\*))",
    re.IGNORECASE,
)
_BARE_HEIGHT = re.compile(r"\b(?:speed|spd|ws|wspd|vel|velocidade?|dir|direction|wd|wdir|u|v) (\d{2,3})\b")


@lru_cache(4096)
def meaning(heading: str, below: str = "") -> Meaning | None:
    """What a column measures, or None. `below` is its text in the rows of units under the heading."""
    height, rest = split_height(re.sub(r"(?<=\d) ?[(\[]m[)\]]", " m ", heading[:_LONGEST_HEADING]))
    height = height or split_height(below)[0]
    text = re.sub(_ASIDES, "", words(rest)).strip()
    role = _role(text, rest, below)
    statistic = f"{text} {re.sub(_ASIDES, '', words(below))}"
    if role is None or re.search(_NOT_A_MEAN, statistic) or re.search(_NOT_AIR.get(role, _NOT_WIND), text):
        return None
    if re.search(_DEVIATION, statistic):
        if role != "speed":
            return None
        role = "speed_std"
    if height is None and (bare := _BARE_HEIGHT.search(text)) and 10 <= int(bare[1]) <= 300:
        height = float(bare[1])
    unit = unit_in(rest, QUANTITIES[role]) or unit_in(below, QUANTITIES[role])
    if unit is None and any(
        re.fullmatch(_FOREIGN_UNIT, words(each.lower())) for each in _written_units(rest, below)
    ):
        return None
    if role == "direction" and re.search(r"\bto direction|towards?\b|blow\w* to\b|going to\b", text):
        unit = TOWARDS
    return Meaning(role, heading, height, PACKETS if "packets" in text else unit, None, averaging_days(text))


def _written_units(heading: str, below: str) -> list[str]:
    """Single capitals are left out, since they name a boom or a sensor."""
    return [
        each
        for each in (*re.findall(r"[(\[](?:in )?(.*?)[)\]]", heading), below)
        if len(each) > 1 or each.islower()
    ]


def is_other_statistic(text: str) -> bool:
    """Whether a name speaks of a gust, an extreme, a flag or a vertical wind."""
    return bool(re.search(_PLAINLY_OTHER, re.sub(_ASIDES, "", words(text))))


def is_deviation(text: str) -> bool:
    return bool(re.search(_DEVIATION, words(text)))


def averaging_days(text: str) -> int | None:
    return next((days for days, pattern in _LONG_MEANS.items() if re.search(pattern, words(text))), None)


def named_role(key: str, heading: str) -> Meaning | None:
    """The meaning of one of our own names for a measurement, such as speed or speed_80m."""
    height, role = split_height(key)
    return Meaning(role, heading, height, by_hand=True) if (role := role.strip("_ ")) in QUANTITIES else None


def _role(text: str, heading: str, below: str) -> str | None:
    with_units = f"{heading} {below}"
    if re.match(r"ch \d+ analog", text):  # a logger's channel, known only by its unit
        return next((role for role in _ROLES if unit_in(with_units, role)), None)
    role = next((role for role, pattern in _ROLES.items() if re.search(pattern, text)), None)
    if role == "speed" and unit_in(below, "direction"):  # a logger's array of speed and direction
        return "direction"
    if role != "wind":
        return role
    if unit_in(with_units, "direction") or "°" in with_units:
        return "direction"
    return "speed" if unit_in(with_units, "speed") or re.match(_PLAIN_WIND, text) else None


def split_height(heading: str) -> tuple[float | None, str]:
    """A heading's height in m, and the rest of it. Loggers write 0 for a height that nobody entered."""
    found = _HEIGHT.search(heading)
    if not found or re.match(r"0[.,]1 ?m", found[0]):
        return None, heading
    metres = float(found[1].replace(",", ".")) * (0.3048 if found[2] else 1)
    return round(metres, 2) or None, f"{heading[: found.start()]} {heading[found.end() :]}"


_TIME_PARTS = {
    "year": "year yr yy yyyy ano anio anno aaaa jahr",
    "month": "month mo mon mm mes monat",
    "day": "day dy dd dia tag",
    "day_of_year": "doy dayofyear julianday jday diajuliano",
    "minute": "minute minutes min mn mi minuto minutos",
    "second": "second seconds sec ss segundo",
}
_TIME_WORDS = re.compile(
    r"(date|time|stamp|fecha|hora|horario|data|datum|zeit|uhrzeit|valid|hour|hr|hh|hhmm|ts|tmstamp|tiempo|"
    r"tempo|instante|epoch|dt|times|hours|horas|stunde|dia|day|tid|"
    r"[emp]st|hst|akst)+"
)
_TIME_FILLER = re.compile(
    r"utc|ut|gmt|z|lst|lt|local|standard|of|and|y|e|de|da|del|la|ob|obs|reference|observ\w+|medic\w+|mess|measure\w+|"
    r"registro|lectura|leitura|toma|muestr\w+|record|start|end|begin\w*|ending|inicio|fin|fim|interval|period|"
    r"unix|iso|[\d.]+|yyyy\w*|aaaa\w*|mm|dd|ss|colombia|legal|brasilia"
)
_OTHERS = {
    "station": r"(cod(igo)?|id)?(de)?(la)?(stations?|estacion|estacao|stn|site)(id|code|number|abbr)?|"
    r"locationid",
    "height": r"(measurement|sensor|anemometer|gate|hub)?(height|altura)(agl)?m?|z",
    "name": r"(station|site)name|nombre(de)?(la)?estacion|name|nome",
    "lat": r"lat|latitud[e]?",
    "lon": r"lon|long|longitud[e]?",
    "position": r"gps",
    "elevation": r"elev|elevation|altitud[e]?",
    "value": r"value|valor|valorobservado|valormedido",
    "series": r"variable|variavel|(id)?parametro|parameter|etiqueta|descripcion(serie|sensor)|"
    r"unidad(e|medida)?|units?",
    "quality": r"qf(\d+)?",
}


def _bare(heading: str) -> str:
    return words(re.sub(r"[(\[（].*", "", heading))


def time_part(heading: str) -> str | None:
    """year, month and so on; or "time" for a date, a time of day or both, which only the cells can tell."""
    text = _bare(heading[:_LONGEST_HEADING])
    for part, names in _TIME_PARTS.items():
        if re.sub(r" |\butc$", "", text) in names.split():
            return part
    rest = "".join(word for word in text.split() if not _TIME_FILLER.fullmatch(word))
    rest = re.sub(r"utc$|local$|observa\w+$|medicao$|^mess", "", rest)
    return "time" if _TIME_WORDS.fullmatch(rest) or text in ("utc", "gmt", "yyyymmdd") else None


def other_role(heading: str) -> str | None:
    """The role of a column that describes the station, or belongs to a table of one value a row."""
    text = _bare(heading).replace(" ", "")
    return next((role for role, pattern in _OTHERS.items() if re.fullmatch(pattern, text)), None)
