"""The Dutch weather service's hourly and daily files."""

from dataclasses import replace

from wrfwind.observations.record import Stamp
from wrfwind.observations.tables.dialect import Dialect

# RH is rainfall, VV is visibility, and P is reduced to sea level.
_OTHERS = {"dd|ddvec": "direction", "t|tg": "temperature (0.1 C)", "u|ug": "humidity (%)"}
_SPEEDS = ("ff", "fh", "fg")  # the means of the hour's last ten minutes, of the hour, and of the day


class KnmiDialect(Dialect):
    def for_file(self, preamble: str, headings: list[str], label: str) -> Dialect:
        """FF and FH are one anemometer. FF goes with the direction, and is nearly an instant."""
        speed = next((name for name in _SPEEDS if name in map(str.lower, headings)), "fh")
        stamp: Stamp = "instant" if speed == "ff" else "end"
        return replace(self, columns=_OTHERS | {speed: "speed (0.1 m/s)"}, stamp=stamp)


KNMI = KnmiDialect(
    "KNMI",
    ("stn", "yyyymmdd", "fh|ff|fg|dd|ddvec"),
    restated={
        r"NAME\n# ?\d+:? +(\S+) +(\S+) +(\S+) +(.*)(?!.*\n# ?\d)": (
            r"Longitude \1\nLatitude \2\nElevation \3\nStation: \4"
        )
    },
    utc_offset=0,
)
