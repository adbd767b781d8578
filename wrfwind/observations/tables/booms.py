"""Every anemometer of a mast: its boom, and which standard deviation is its own."""

import re

from wrfwind.observations.tables.cells import compass_degrees
from wrfwind.observations.tables.headings import Meaning, split_height
from wrfwind.observations.units import squashed, words

_UNIT = re.compile(r"(?i)(?<![a-z])(?:m[/_ ]?s|km[/_ ]?h|ft[/_ ]?s)(?![a-z])|_s_wv[tc]")
_STATISTIC = re.compile(r"avg|average|mean|media|prom\w*?|stdev|stddev|std|sd|sigma|desviacion|deviation")


def boom_of(found: Meaning) -> float | None:
    """The degrees from north that the boom points to, from the file's metadata or else from the heading."""
    if found.boom is not None:
        return found.boom
    rest = _UNIT.sub(" ", split_height(found.heading)[1])
    if angle := re.search(r"(?i)(?:boom|bearing|orient\w*)[ _:=]*(\d{1,3})|(\d{1,3})[ _]?(?:°|deg)", rest):
        return degrees % 360 if (degrees := float(angle[1] or angle[2])) <= 360 else None
    # A lone L or O is more often a label than Portuguese for east or west.
    points = {compass_degrees(word) for word in words(rest).split()[1:] if word not in ("l", "o", "no")}
    return points.pop() if len(points := points - {None}) == 1 else None


def instrument_of(found: Meaning) -> str:
    """What the headings of one anemometer's mean and of its standard deviation have in common."""
    return _STATISTIC.sub(
        "", squashed(_UNIT.sub(" ", re.sub(r"[(\[].*?[)\]]", "", split_height(found.heading)[1])))
    )
