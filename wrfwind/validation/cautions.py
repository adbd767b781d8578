"""Reasons to distrust a station's scores."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.words import listed
from wrfwind.cases.stations import Station
from wrfwind.observations.quality.control import HOUR
from wrfwind.observations.record import Record
from wrfwind.postproc.era5.source import ERA5
from wrfwind.validation.statistics import taylor

FAR_METRES = 100
_SHIFTS = sorted(range(-14, 15), key=abs)  # hours
_LEAST_HOURS, _LONG_HOURS = 12, 240
_FAIR_MATCH, _GOOD_MATCH, _CLEAR_GAIN = 0.5, 0.8, 0.1  # in correlation
_WIDEST_ZONE = 14 * HOUR


def cell_cautions(station: Station, elevation: float | None, cells: list[dict[str, Any]]) -> list[str]:
    """Where the model's ground is not the station's: sea for land, land for sea, or another height."""
    own = sorted((cell for cell in cells if cell["station"] == station.name), key=lambda cell: cell["domain"])
    by_domain, notes = {cell["domain"]: cell for cell in own}, []
    if wrong := [name for name, cell in by_domain.items() if cell["land"] == station.offshore]:
        at_sea = "is offshore, but falls in a land cell on {}, where winds are weaker."
        on_land = "falls in a sea cell on {}, where winds are stronger. If it is at sea, set offshore: true."
        notes.append(f"{station.name} " + (at_sea if station.offshore else on_land).format(listed(wrong)))
    for name, cell in by_domain.items():
        if None not in (elevation, cell["terrain"]) and abs(cell["terrain"] - elevation) > FAR_METRES:
            notes.append(
                f"{station.name} stands at an elevation of {elevation:.0f} m, but its cell on {name} "
                f"is at {cell['terrain']:.0f} m."
            )
    return notes


def clock_error(observed: Record, models: dict[str, Record]) -> int | None:
    """The whole hours that, added to the stamps, make the record match the models much better."""
    runs = [model for name, model in models.items() if name != ERA5] or list(models.values())
    if not runs or observed.interval > 6 * HOUR:
        return None
    own, theirs = _hourly(observed), pd.concat(map(_hourly, runs), axis=1, sort=True).mean(axis=1)
    fits = {shift: _fit(own.shift(freq=shift * HOUR), theirs) for shift in _SHIFTS}
    best = max(fits, key=lambda shift: round(fits[shift], 6))  # of equals, the smallest shift
    # Models are often an hour early or late, and a short record finds a better shift by chance.
    is_long = abs(best) > 1 and len(own.index.intersection(theirs.index)) >= _LONG_HOURS
    left = (1 - fits[best] ** 2) / max(1 - fits[0] ** 2, 1e-6)
    if best and fits[best] > (_FAIR_MATCH if is_long else _GOOD_MATCH) and left < (0.85 if is_long else 0.5):
        return best
    shift = _cycle_shift(own, theirs)
    return shift if shift and fits[shift] > fits[0] else None


def _hourly(record: Record) -> pd.Series:
    """Speeds at the half hour, so that the means of an hour and instants on the hour stay in step."""
    speed = record.data["speed"].set_axis(record.centres).dropna()
    if record.interval < HOUR:
        return speed.groupby(speed.index.floor("h") + HOUR / 2).mean()
    halves = pd.date_range(speed.index[0].floor("h") + HOUR / 2, speed.index[-1], freq="h")
    near = speed.index.get_indexer(halves, method="nearest", tolerance=record.interval / 2) >= 0
    return speed.reindex(speed.index.union(halves)).interpolate("time")[halves[near]]


def _fit(own: pd.Series, theirs: pd.Series) -> float:
    """The correlation, or zero if it is negative or rests on too few hours."""
    both = pd.concat([own, theirs], axis=1, join="inner").to_numpy().T
    enough = both.shape[1] >= max(_LEAST_HOURS, min(len(own), len(theirs), _LONG_HOURS) / 2)
    return float(np.fmax(taylor(*both).r, 0)) if enough else 0.0


def _cycle_shift(observed: pd.Series, modelled: pd.Series) -> int | None:
    """Where the weather matches poorly at any shift, the mean diurnal cycles can still show one."""
    near = modelled.index.get_indexer(observed.index, method="nearest", tolerance=_WIDEST_ZONE) >= 0
    own, theirs = _cycle(observed[near]), _cycle(modelled)
    if own is None or theirs is None:
        return None
    matches = {shift: np.corrcoef(np.roll(own, shift), theirs)[0, 1] for shift in range(-11, 13)}
    best = max(matches, key=matches.__getitem__)
    return best if abs(best) > 1 and matches[best] > max(_GOOD_MATCH, matches[0] + _CLEAR_GAIN) else None


def _cycle(speed: pd.Series) -> np.ndarray | None:
    means = speed.groupby(speed.index.hour).mean()
    if len(means) < 8 or not means.std() > 1e-6:
        return None
    return np.interp(np.arange(24), means.index, means, period=24)
