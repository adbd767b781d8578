"""How fast the wind changes: turbulence intensity and persistence."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.climate import spread
from wrfwind.site.series import DAY, HOUR, SiteSeries, Unsupported
from wrfwind.wind import persistence as formulas
from wrfwind.wind.turbulence import moving_mean_and_std, turbulence_intensity

_TEN_MINUTES = pd.Timedelta(minutes=10)
_LEAST_IN_BIN = 5
_SHORTEST, _LONGEST_LAG = 10 * DAY, 30 * DAY


def turbulence(series: SiteSeries) -> dict[str, Any]:
    """From the logger's own deviations, and by the thesis's moving hour of 10-minute means."""
    if series.modelled:
        raise Unsupported("A model does not resolve turbulence.")
    logged = moving = None
    if series.has("speed_std"):
        logged = _intensities(series.speed.to_numpy(), series.data["speed_std"].to_numpy())
    if series.interval <= _TEN_MINUTES:
        moving = _intensities(*moving_mean_and_std(series.averaged(series.speed, _TEN_MINUTES)))
    if not (logged or moving):
        raise Unsupported("It needs the speed's standard deviation, or whole hours of 10-minute means.")
    return {"logged": logged, "moving_hour": moving}


def _intensities(speed: np.ndarray, std: np.ndarray) -> dict[str, Any] | None:
    values = pd.Series(turbulence_intensity(np.where(std >= 0, std, np.nan), speed))
    if not values.count():
        return None
    bins = values.groupby(np.floor(speed + 0.5))
    table = pd.DataFrame({"mean": bins.mean(), "p90": bins.quantile(0.9)})[bins.count() >= _LEAST_IN_BIN]
    return {
        **spread(values),
        "at_15": table["mean"].get(15.0),
        "by_speed": {"speed": table.index.to_numpy(), **{name: table[name].to_numpy() for name in table}},
    }


def persistence(series: SiteSeries) -> dict[str, Any]:
    """Of hourly means. The triangle ends where r first reaches zero, unless r turns upward before."""
    step = max(HOUR, series.interval)
    speeds = series.averaged(series.speed, step)
    if speeds.count() * step < _SHORTEST:
        raise Unsupported(f"It needs at least {_SHORTEST.days} days of data.")
    correlations = formulas.autocorrelation(speeds, min(_LONGEST_LAG // step, len(speeds) // 4))
    zero, minimum = formulas.first_zero(correlations), formulas.first_minimum(correlations)
    basis, lag = ("minimum", minimum) if minimum < zero or np.isnan(zero) else ("zero", zero)
    if np.isnan(lag):
        raise Unsupported(
            "The autocorrelation reaches neither zero nor a minimum at the lags that have data."
        )
    hours = step / HOUR
    return {
        "hours": formulas.persistence(correlations[1], max(lag, 1.0)) * hours if correlations[1] > 0 else 0.0,
        "r1": correlations[1],
        "basis": basis,
        "first_zero_hours": zero * hours,
        "first_minimum_hours": minimum * hours,
        "step_hours": hours,
        "autocorrelation": correlations[: max(73, int(1.5 * lag))],
    }
