"""What a service or a logger leaves unsaid in its tables. `formats/registry.py` lists the known dialects."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from wrfwind.observations.record import Stamp
from wrfwind.observations.units import squashed


@dataclass(frozen=True)
class Dialect:
    """Most formats only fill in the fields. One that needs more overrides the methods, in its own file."""

    name: str
    headings: tuple[str, ...] = ()  # each pattern matches one of the file's squashed headings
    banner: str | None = None  # or this matches the text above the table
    columns: dict[str, str] = field(default_factory=dict)  # if given, the only measurements, in plain words
    facts: str = ""  # lines to read as if they stood above the table
    speed_unit: str | None = None
    utc_offset: float | None = None  # fixed by the format
    usual_utc_offset: float | None = None  # the service's default, which the user may have changed
    stamp: Stamp | None = None
    date_order: str | None = None  # for dates that the file itself cannot settle
    unheaded: tuple[str, str] | None = None  # a pattern of a row's cells, and the headings that it implies
    rewrite: Callable[[str], str] | None = None  # turns its lines into CSV, and empties all others
    unpack: Callable[[pd.Series, str], pd.Series] | None = None  # one role's part of cells that hold several
    station_code: Callable[[str], str] = str.strip

    def for_file(self, preamble: str, label: str) -> "Dialect":
        """This dialect, completed with what one file's name and the lines above its table say."""
        return self

    def cautions(self, times: pd.DatetimeIndex) -> list[str]:
        """Notes for the user about a file with these times."""
        return []

    def in_plain_words(self, heading: str) -> str:
        """A heading as a plain table would have it, or nothing if the dialect has no use for the column."""
        name = squashed(heading)
        known = (plain for pattern, plain in self.columns.items() if re.fullmatch(pattern, name))
        return next(known, "" if self.columns else heading)


PLAIN = Dialect("plain table")


def recognise(dialects: Sequence[Dialect], headings: list[str], preamble: str) -> Dialect:
    names = [squashed(heading) for heading in headings]
    for dialect in dialects:
        matched = [any(re.fullmatch(pattern, name) for name in names) for pattern in dialect.headings]
        if (matched and all(matched)) or (dialect.banner and re.search(f"(?i){dialect.banner}", preamble)):
            return dialect
    return PLAIN
