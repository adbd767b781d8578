"""What a column's heading means, in English, Spanish or Portuguese."""

import re
from dataclasses import dataclass

from wrfwind.observations.units import QUANTITIES, Unit, unit_in, words


@dataclass(frozen=True)
class Meaning:
    role: str  # a key of units.QUANTITIES
    heading: str
    height: float | None = None
    unit: Unit | None = None
    boom: float | None = None  # degrees from north, where the file's metadata give it


# The first pattern to match gives the role. All are for text that `words` has cleaned.
_ROLES = {
    "u": r"^u( \d+)?( m s.*)?$|\bu (comp|wind)|^uwnd|wind u\b|eastward|zonal|componente u\b",
    "v": r"^v( \d+)?( m s.*)?$|\bv (comp|wind)|^vwnd|wind v\b|northward|meridional|componente v\b",
    "direction": r"dir(?!ect[^i]|ect$|et[ao])|\b(wd|dv|dvag|dd|drct)\b|vane|veleta|rumbo|richtung|wind deg",
    "speed": r"speed|spd|veloc|\b(vel|ws|wsp|vv|vvag|ff|wndsp)\b|\bws(avg|mean|ms)|anem|rapidez|geschw|"
    r"windvel|velv|(intensidade?|magnitude?).* vi?ento",
    "wind": r"^(\w+ )?(wind|vi?ento)\b",
    "temperature": r"temp(?!o)|^(t|ta|tair|tmp|tssm|air ?t[cf]?|atmp)\b",
    "pressure": r"pres(s|i|\b)|baro|^(p|ps|sp|bp|patm|psfc)\b",
    "humidity": r"humid|humed|umid|^(rh|hr|ur|umi|hum|relh)\b",
}
_DEVIATION = r"std|stdev|\b(sd|sig|sigma)\b|desv|deviation"
_NOT_A_MEAN = (
    r"max|mx\b|min(im\w*)?\b|gust|\bgst|rafaga|racha|\braj|peak|\bpico|\bhi\b|high|\blow|range|"
    r"spitze|boe\b|\bti\b|turbul|flag|qual|calidad|\bq[cf]\b|status|count|codigo|\bcode|\bid\b|source|type|"
    r"error|availab|\btime\b|\bhora (de|da)\b|height|altura$"
)
_NOT_WIND = (
    r"vert|current|corr?i?ente|wave|\bola|oleaje|\bonda|swell|sound|sonido|rotor|generator|nacelle dir|yaw|"
    r"ship|chill|\brun\b|recorrido|friction|caudal|\brio\b|shear|veer|power|energ|potencia|stress|radia|sector"
)
_NOT_AIR = {
    "temperature": r"dew|rocio|orvalho|taupunkt|wet|humed|umido|soil|suelo|solo|water|agua|\bsea\b|\bmar\b|"
    r"panel|^ptemp|\bp temp|cpu|logger|\bin\b|indoor|inside|apparent|feel|skin|\bcm\b|chill",
    "pressure": r"sea ?level|n[i ]vel (del|do) mar|msl|slp|reduz|reduc|qnh|altim|vapou?r|tend",
    "humidity": r"spec|espec|absol|soil|suelo|solo|\bin\b|indoor|inside",
}
_AVERAGING = r"\b(1|2|5|10|15|30|60) min\w*"
_PLAIN_WIND = r"^(\w+ )?(wind|vi?ento)( (avg|mean|medi[ao]|\d+))*$"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)[ _]?(?:(ft|feet)|met(?:er|re|ro)s?|m)"
    r"(?=[nsew]{0,3}(?:std|sd|max|min|avg|mean|gust)?(?![a-z/]))(?![ .]s(?:-|\^|⁻|\*))",
    re.IGNORECASE,
)
_BARE_HEIGHT = re.compile(r"\b(?:speed|spd|ws|wspd|vel|velocidade?|dir|direction|wd|wdir|u|v) (\d{2,3})\b")


def meaning(heading: str, below: str = "") -> Meaning | None:
    """What a column measures, or None. `below` is its text in the rows of units under the heading."""
    height, rest = split_height(heading)
    text = re.sub(_AVERAGING, "", words(rest)).strip()
    role = _role(text, rest, below)
    statistic = f"{text} {re.sub(_AVERAGING, '', words(below))}"
    if role is None or re.search(_NOT_A_MEAN, statistic) or re.search(_NOT_AIR.get(role, _NOT_WIND), text):
        return None
    if re.search(_DEVIATION, statistic):
        if role != "speed":
            return None
        role = "speed_std"
    if height is None and (bare := _BARE_HEIGHT.search(text)) and 10 <= int(bare[1]) <= 300:
        height = float(bare[1])
    quantity = QUANTITIES[role]
    return Meaning(role, heading, height, unit_in(rest, quantity) or unit_in(below, quantity))


def named_role(key: str, heading: str) -> Meaning | None:
    """The meaning of one of our own names for a measurement, such as speed or speed_80m."""
    height, role = split_height(key)
    return Meaning(role, heading, height) if (role := role.strip("_ ")) in QUANTITIES else None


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
    r"tempo|instante|epoch|dt|times|hours|horas|stunde|dia|day)+"
)
_TIME_FILLER = re.compile(
    r"utc|ut|gmt|z|lst|lt|local|standard|of|and|y|e|de|da|del|la|obs|observ\w+|medic\w+|mess|measure\w+|"
    r"registro|lectura|leitura|toma|muestr\w+|record|start|end|begin\w*|ending|inicio|fin|fim|interval|period|"
    r"unix|iso|[\d.]+|yyyy\w*|aaaa\w*|mm|dd|ss|colombia|legal|brasilia"
)
_OTHERS = {
    "station": r"(cod(igo)?|id)?(de)?(la)?(stations?|estacion|estacao|stn|site)(id|code|number)?|locationid",
    "name": r"(station|site)name|nombre(de)?(la)?estacion|name|nome",
    "lat": r"lat|latitud[e]?",
    "lon": r"lon|long|longitud[e]?",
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
    text = _bare(heading)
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
