"""What the lines above a table say about each of its columns, and what such a description means."""

import re
from dataclasses import replace

from wrfwind.observations.tables.headings import Meaning, is_other_statistic, meaning, split_height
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


def legend_in(preamble: str, headings: list[str]) -> list[str]:
    """Each heading's description, from a line such as `RH = precipitation (mm)`, or else empty text."""
    wanted, found = {heading.lower().lstrip("# ") for heading in headings if heading}, {}
    for line in preamble.split("\n"):
        line = _LEAD.sub("", line)
        for link in reversed(list(_LINK.finditer(line[:80]))[:_MOST_WORDS_IN_A_HEADING]):
            if (name := line[: link.start()].lower()) in wanted:
                found[name] = line[link.end() :].rpartition(" / ")[2]  # of two languages, English is last
                break
    if len(found) < 2 and not any(map(unit_named, found.values())):  # a title may start with a heading's word
        found = {name: text for name, text in found.items() if unit_in(text, "speed")}
    return [found.get(heading.lower().lstrip("# "), "") for heading in headings]


def without_asides(description: str) -> str:
    return _ASIDES.sub(" ", description)


def described_meaning(heading: str, below: str, description: str) -> Meaning | None:
    """A description says what an abbreviation is. To a heading in words it adds the unit and height."""
    own, text = meaning(heading, below), without_asides(description)
    is_only_a_unit = not re.search(r"[a-z]{3}", words(text)) or unit_named(
        re.sub(r"(?i)^(units?|in)\W+", "", text)
    )
    is_abbreviation = len(re.sub(r"[^a-z]", "", split_height(heading)[1].lower())) <= _LONGEST_ABBREVIATION
    found = own
    if not is_only_a_unit:
        said = meaning(text, below)
        if is_abbreviation or own is None:
            found = None if is_other_statistic(heading) else said
        elif said is None and is_other_statistic(re.sub(r"\(.*?\)", "", text)):
            found = None
        elif said and said.role == own.role:
            found = replace(said, height=own.height or said.height, unit=said.unit or own.unit)
    if found is None:
        return None
    unit = (
        found.unit or (own and own.role == found.role and own.unit) or unit_in(text, QUANTITIES[found.role])
    )
    return replace(found, heading=heading, height=found.height or (own.height if own else None), unit=unit)
