"""What the lines above a table say about each of its columns, and what such a description means."""

import re
from dataclasses import replace

from wrfwind.observations.tables.headings import (
    Meaning,
    is_other_statistic,
    meaning,
    other_role,
    split_height,
)
from wrfwind.observations.units import QUANTITIES, unit_in, unit_named, words

_LEAD = re.compile(r"(?i)^[\W_]*(?:long_name\W+)?")
_LINK = re.compile(r"[\s:=;,]+(?:- +)?")
_MOST_WORDS_IN_A_HEADING = 5
_LONGEST_ABBREVIATION = 4
# Words that would mark a heading as no mean wind, but in a sentence only say when, where or how.
_ASIDES = re.compile(
    r"(?i)https?:\S+|\. .*|\b(?:at the time|during|preceding|calculated|derived|computed)\b[^(]*|"
    r"\b(?:heights?|high|time|above (?:mean )?sea level)\b|\([^)]*[=,][^)]*\)?"
)
_UNITS_ARE = re.compile(r"(?i)^(units?|in)\W+")
_OTHER_QUANTITIES = re.compile(
    r"precip|rain|lluvia|chuva|snow|visib|wave|swell|period|radia|irrad|sun|cloud|current|soil|water|volt|"
    r"\bcode|duration|evap|power|weather"
)


def legend_in(preamble: str, headings: list[str]) -> list[str]:
    """Each heading's description, from a line such as `RH = precipitation (mm)`, or else empty text.

    A title may happen to start with a heading's word. So where nothing but a space follows an ordinary word,
    and where only one heading is described, the line gives no more than a unit.
    """
    wanted = {heading.lower().lstrip("# ") for heading in headings if heading}
    found, vague = {}, set()
    for line in preamble.split("\n"):
        line = _LEAD.sub("", line)
        for link in reversed(list(_LINK.finditer(line[:80]))[:_MOST_WORDS_IN_A_HEADING]):
            if (name := line[: link.start()]).lower() in wanted:
                found[name.lower()] = line[link.end() :].rpartition(" / ")[2]  # of two languages, the last
                if link[0].isspace() and name.isalpha() and len(name) > _LONGEST_ABBREVIATION:
                    vague.add(name.lower())
                break
    for name in vague if len(found) > 1 else list(found):
        unit = unit_in(found[name], "speed") or unit_named(_UNITS_ARE.sub("", found[name]))
        found[name] = unit.name if unit else ""
    return [found.get(heading.lower().lstrip("# "), "") for heading in headings]


def without_asides(description: str) -> str:
    return _ASIDES.sub(" ", description)


def described_meaning(heading: str, below: str, description: str) -> Meaning | None:
    """A description says what an abbreviation is. To a heading in words it adds the unit and height."""
    own, text = meaning(heading, below), without_asides(description)
    if not description or (not own and (other_role(heading) or is_other_statistic(heading))):
        return own
    said, main_words = meaning(text, below), words(re.sub(r"\(.*?\)", "", text))
    if said is None and (is_other_statistic(main_words) or _OTHER_QUANTITIES.search(main_words)):
        return None
    is_abbreviation = len(re.sub(r"[^a-z]", "", split_height(heading)[1].lower())) <= _LONGEST_ABBREVIATION
    if said and (not own or is_abbreviation or said.role == own.role):
        unit = said.unit or (own.unit if own and own.role == said.role else None)
        return replace(said, heading=heading, height=(own.height if own else None) or said.height, unit=unit)
    return own and replace(own, unit=own.unit or unit_in(text, QUANTITIES[own.role]))
