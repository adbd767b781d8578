"""Stations as WRF's tslist can hold them."""

import itertools
import re
import unicodedata

from wrfwind.cases.model import Case

PREFIX_LENGTH = 5


def ascii_text(text: str) -> str:
    """Text without accents. Fortran counts columns in bytes, so a wider letter would shift them."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "".join(letters).encode("ascii", "replace").decode()


def station_prefixes(case: Case) -> dict[str, str]:
    """Each station's prefix. Adding a station to the end of the list changes none of the others."""
    taken = {station.prefix.lower() for station in case.stations if station.prefix}
    prefixes = {}
    for station in case.stations:
        stem = re.sub(r"[^a-z0-9]", "", ascii_text(station.name).lower())[:PREFIX_LENGTH] or "st"
        numbered = (f"{stem[: PREFIX_LENGTH - len(str(n))]}{n}" for n in itertools.count(2))
        prefix = station.prefix or next(
            each for each in itertools.chain([stem], numbered) if each not in taken
        )
        taken.add(prefix.lower())
        prefixes[station.name] = prefix
    return prefixes
