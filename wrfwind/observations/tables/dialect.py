"""What a service or a logger leaves unsaid in its tables. `formats/registry.py` lists the known dialects."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from wrfwind.observations.record import Origin, Stamp
from wrfwind.observations.units import squashed


@dataclass(frozen=True)
class Dialect:
    """Most formats only fill in the fields. One that needs more overrides the methods, in its own file."""

    name: str
    headings: tuple[str, ...] = ()  # each pattern matches one of the file's squashed headings
    banner: str | None = None  # or this matches the text above the table
    columns: dict[str, str] = field(default_factory=dict)  # if given, the only measurements, in plain words
    facts: str = ""  # lines to read as if they stood above the table
    restated: dict[str, str] = field(default_factory=dict)  # a pattern above the table -> more such lines
    booms: dict[str, float] = field(default_factory=dict)  # a pattern of headings -> degrees from north
    origin: Origin = "station"
    speed_unit: str | None = None
    utc_offset: float | None = None  # fixed by the format
    usual_utc_offset: float | None = None  # the service's default, which the user may have changed
    stamp: Stamp | None = None
    mean_minutes: float | None = None  # if its means are this short, however far apart the rows are
    date_order: str | None = None  # for dates that the file itself cannot settle
    unheaded: tuple[str, str] | None = None  # a pattern of a row's cells, and the headings that it implies
    rewrite: Callable[[str], str] | None = None  # turns its lines into CSV, and empties all others
    unpack: Callable[[pd.Series, str], pd.Series] | None = None  # one role's part of cells that hold several
    station_code: Callable[[str], str] = str.strip

    def for_file(self, preamble: str, headings: list[str], label: str) -> "Dialect":
        """This dialect, completed with what one file says about itself."""
        return self

    def facts_in(self, preamble: str) -> str:
        found = ((re.search(f"(?i){pattern}", preamble), plain) for pattern, plain in self.restated.items())
        return "\n".join([self.facts, *(match.expand(plain) for match, plain in found if match)])

    def cautions(self, times: pd.DatetimeIndex) -> list[str]:
        """Notes for the user about a file with these times."""
        return []

    def boom(self, heading: str) -> float | None:
        return next(
            (angle for name, angle in self.booms.items() if re.fullmatch(name, squashed(heading))), None
        )

    def in_plain_words(self, heading: str) -> str:
        """A heading as a plain table would have it, or nothing if the dialect has no use for the column."""
        name = squashed(heading)
        known = (
            m.expand(plain) for pattern, plain in self.columns.items() if (m := re.fullmatch(pattern, name))
        )
        return next(known, "" if self.columns else heading)


PLAIN = Dialect("plain table")


def recognise(dialects: Sequence[Dialect], headings: list[str], preamble: str) -> Dialect:
    names = [squashed(heading) for heading in headings]
    for dialect in dialects:
        banner = dialect.banner
        matched = [any(re.fullmatch(pattern, name) for name in names) for pattern in dialect.headings]
        if (matched and all(matched)) or (banner is not None and re.search(f"(?i){banner}", preamble)):
            return dialect
    return PLAIN
