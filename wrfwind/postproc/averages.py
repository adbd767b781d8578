"""Whether a field holds instants, or a statistic of them. Power density from mean winds is far too low."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock

DAY = 86400
_SPACE = re.compile(r"area|lat|lon|[xyz]$|south_north|west_east|bottom_top|height|lev", re.IGNORECASE)
_CELL_METHOD = re.compile(r"((?:\w+:\s*)+)(\w+)")
_NCO = re.compile(r"(?:^|: +)(?:\S*/)?(ncra|ncea|nces|ncdiff)\s", re.MULTILINE)
_CDO = re.compile(
    r"\bcdo\b.*?\s-?((?:tim|timsel|run|hour|day|mon|seas|year|yearmon|[yd]hour|y(?:day|mon|seas|drun)|ens)"
    r"(?:mean|avg|std1?|var1?|min|max|range|sum|pctl|median))[,\s]"
)
_DATA_TYPES = {"em": "the ensemble's mean", "es": "the ensemble's spread"}
_MEAN_STREAMS = {
    **dict.fromkeys(("moda", "edmo", "msmm"), "monthly means"),
    **dict.fromkeys(("mnth", "edmm"), "monthly means for each hour of the day"),
}


class NotInstants(InputError):
    """A sound file whose winds are means, spreads or the like."""


def not_instants(path: Path, statistic: str, cure: str) -> NotInstants:
    problem = (
        f"It holds {statistic}, not winds at single times. Speed and power density from these are wrong."
    )
    return NotInstants(problem, cure, path)


def stated_statistic(metadata: Mapping[str, Any], seconds: np.ndarray) -> str:
    """What a field's and its file's attributes, or its GRIB keys, say that it is. Empty for instants."""
    keys = {
        str(key).removeprefix("GRIB_"): str(value) for key, value in metadata.items() if value is not None
    }
    if kind := _DATA_TYPES.get(keys.get("dataType", "")):
        return f"{kind} (GRIB dataType {keys['dataType']})"
    if kind := _MEAN_STREAMS.get(keys.get("stream", "")):
        return f"{kind} (GRIB stream {keys['stream']})"
    if keys.get("stepType", "instant") != "instant":
        return f"statistics over time (GRIB stepType {keys['stepType']})"
    for axes, method in _CELL_METHOD.findall(re.sub(r"\(.*?\)", "", keys.get("cell_methods", ""))):
        if method != "point" and not all(map(_SPACE.match, re.findall(r"\w+", axes))):
            kind = "means" if method == "mean" else f"values of the {method.replace('_', ' ')}"
            return f"{_period(seconds)}{kind} (cell_methods is {keys['cell_methods']!r})"
    if tool := _NCO.search(keys.get("history", "")) or _CDO.search(keys.get("history", "")):
        return f"means or other statistics (its history shows {tool[1]})"
    if float(keys.get("bounds_seconds", 0)) > 3600 and not is_stated_instant(metadata):
        return f"{_period(seconds)}means or other statistics (its times have bounds)"
    return ""


def is_stated_instant(metadata: Mapping[str, Any]) -> bool:
    return re.search(r"time:\s*point", str(metadata.get("cell_methods")), re.IGNORECASE) is not None


def likely_statistic(seconds: np.ndarray) -> str:
    """What the times alone suggest. Daily statistics from the CDS, and xarray's, state nothing."""
    times = clock.distinct(seconds)
    if clock.usual_step(times) >= DAY:
        return f"what look like {_period(times)}means (its times are a day or more apart)"
    days = clock.distinct(times // DAY).astype("datetime64[D]")
    if len(days) > 1 and (days == days.astype("datetime64[M]")).all():
        return "what look like monthly means for each hour (all its times are on the first of a month)"
    return ""


def _period(seconds: np.ndarray) -> str:
    days = clock.usual_step(clock.distinct(seconds)) / DAY
    return "daily " if days == 1 else "monthly " if 28 <= days <= 31 else ""
