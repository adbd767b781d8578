"""Reasons to distrust a station's scores."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.words import listed
from wrfwind.cases.stations import Station
from wrfwind.observations.quality.control import HOUR
from wrfwind.observations.record import Record
from wrfwind.postproc.era5.source import ERA5

_FAR_METRES = 100
_LEAST_SHIFT = 2  # hours: models are often an hour early or late
_GOOD_MATCH, _CLEAR_GAIN = 0.8, 0.1  # in correlation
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
        if None not in (elevation, cell["terrain"]) and abs(cell["terrain"] - elevation) > _FAR_METRES:
            notes.append(
                f"{station.name} stands at an elevation of {elevation:.0f} m, but its cell on {name} "
                f"is at {cell['terrain']:.0f} m."
            )
    return notes


def clock_error(observed: Record, models: dict[str, Record]) -> int | None:
    """The hours that, added to the stamps, clearly make the station's diurnal cycle match the models'."""
    runs = [model for name, model in models.items() if name != ERA5] or list(models.values())
    if not runs:
        return None
    modelled = (
        pd.concat([model.data["speed"].set_axis(model.centres) for model in runs]).dropna().sort_index()
    )
    speed = observed.data["speed"].set_axis(observed.centres)
    near = modelled.index.unique().get_indexer(speed.index, method="nearest", tolerance=_WIDEST_ZONE) >= 0
    own, theirs = (_cycle(series) for series in (speed[near], modelled))
    if own is None or theirs is None:
        return None
    shifts = np.arange(-11, 13)
    matches = np.array([np.corrcoef(np.roll(own, shift), theirs)[0, 1] for shift in shifts])
    best = matches.argmax()
    is_clear = matches[best] > max(_GOOD_MATCH, matches[shifts == 0][0] + _CLEAR_GAIN)
    return int(shifts[best]) if is_clear and abs(shifts[best]) >= _LEAST_SHIFT else None


def _cycle(speed: pd.Series) -> np.ndarray | None:
    means = speed.groupby(speed.index.hour).mean()
    if len(means) < 8 or not means.std() > 1e-6:
        return None
    return np.interp(np.arange(24), means.index, means, period=24)
