"""Air density at each time, from whatever the record has."""

import numpy as np
import pandas as pd

from wrfwind.site.series import HOUR, SiteSeries, interpolated
from wrfwind.wind.air import STANDARD_DENSITY, air_density, standard_atmosphere

_LONGEST_GAP = 6 * HOUR


def site_density(series: SiteSeries, height: float) -> tuple[np.ndarray, str]:
    """kg/m3 at each time, and how it was found."""
    count = len(series.data)
    if series.settings.density is not None:
        return np.full(count, series.settings.density), "as given"
    levels = {series.height: series.data, **series.levels}
    for level in sorted(levels, key=lambda level: abs(level - height)):
        if (modelled := _filled(series, levels[level], "air_density")) is not None:
            return modelled, f"the model's, at {level:g} m and at each time"
    kelvin, pressure = (_filled(series, series.data, name) for name in ("temperature", "pressure"))
    if kelvin is not None and pressure is not None:
        return air_density(pressure, kelvin), "dry air at the sensors' temperature and pressure, at each time"
    if kelvin is None and pressure is None and series.elevation is None:
        series.note(
            f"The record has no temperature or pressure, so the air density is taken as {STANDARD_DENSITY} "
            "kg/m3, which is too high in warm or high places. Give --density or --elevation."
        )
        return np.full(count, STANDARD_DENSITY), "the standard value"
    return _partly_standard(series, kelvin, pressure)


def _partly_standard(
    series: SiteSeries, kelvin: np.ndarray | None, pressure: np.ndarray | None
) -> tuple[np.ndarray, str]:
    elevation = series.elevation or 0.0
    standard_kelvin, standard_pressure = standard_atmosphere(elevation)
    lacking = [name for name, values in (("temperature", kelvin), ("pressure", pressure)) if values is None]
    place = f"{elevation:g} m above sea level" if series.elevation is not None else "sea level"
    series.note(
        f"The record has no {' or '.join(lacking)}, so the air density uses the standard atmosphere at "
        f"{place}. Give --density{' or --elevation' * (series.elevation is None)} for a better value."
    )
    density = air_density(
        standard_pressure if pressure is None else pressure, standard_kelvin if kelvin is None else kelvin
    )
    how = f"dry air, with the standard atmosphere's {' and '.join(lacking)} at {place}"
    return np.broadcast_to(density, len(series.data)), how


def _filled(series: SiteSeries, frame: pd.DataFrame, name: str) -> np.ndarray | None:
    """A column at every time: linear across short gaps, and its month's mean across long ones."""
    if name not in frame:
        return None
    known = frame[name].dropna()
    if known.empty:
        return None
    values = pd.Series(interpolated(known, series.data.index, max(_LONGEST_GAP, series.interval)))
    if (missing := values.isna().mean()) > 0.01:
        series.note(
            f"The {name.replace('_', ' ')} is missing {missing:.0%} of the time. The air density then uses "
            "its mean for that calendar month, or for the whole record if the month has none."
        )
    return values.fillna(values.groupby(series.months).transform("mean")).fillna(known.mean()).to_numpy()
