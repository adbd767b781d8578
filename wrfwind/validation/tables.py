"""The scores of each station, height, month and model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.observations.quality.control import HOUR, peak_hour
from wrfwind.validation import statistics
from wrfwind.validation.result import OBSERVED, Pairs
from wrfwind.wind import weibull
from wrfwind.wind.duration import exceeded
from wrfwind.wind.vectors import components

Row = dict[str, Any]

WINDOWS = {"day": (0, 23), "0-6": (0, 6), "7-12": (7, 12), "13-18": (13, 18), "19-23": (19, 23)}
VANE_WORKS_FROM = 1.0  # m/s
_LEAST_HOURS = 4  # of the day, to speak of a cycle
_LEAST_AMPLITUDE = 0.01  # m/s, to speak of its phase
_LEAST_FOR_WEIBULL = 10
_PERCENTS = np.linspace(0, 100, 101)


def local_hours(times: pd.DatetimeIndex, utc_offset: float) -> np.ndarray:
    local = times + utc_offset * HOUR
    return (local.hour + local.minute / 60).to_numpy()


def _cycle(table: pd.DataFrame, pairs: Pairs, utc_offset: float) -> pd.DataFrame:
    """The mean for each hour of local standard time. Daily records have no such cycle."""
    cycle = table.groupby(local_hours(pairs.speed.index, utc_offset).astype(int)).mean()
    return cycle if pairs.interval <= 6 * HOUR else cycle[:0]


def score_rows(pairs: Pairs, utc_offset: float) -> Iterator[Row]:
    observed = pairs.speed[OBSERVED].to_numpy()
    cycle = _cycle(pairs.speed, pairs, utc_offset)
    peaks = {
        name: peak_hour(speed, local_hours(pairs.speed.index, utc_offset))
        for name, speed in pairs.speed.items()
    }
    for model in pairs.models:
        speed = pairs.speed[model].to_numpy()
        vanes = pairs.direction[[model, OBSERVED]][observed >= VANE_WORKS_FROM].dropna().to_numpy().T
        direction_bias, direction_mae = statistics.direction_errors(*vanes)
        diurnal = statistics.Taylor(*[np.nan] * 4)
        if len(cycle) >= _LEAST_HOURS:
            diurnal = statistics.taylor(cycle[model].to_numpy(), cycle[OBSERVED].to_numpy())
        wpd, observed_wpd = pairs.wpd[[model, OBSERVED]].mean()
        yield pairs.key | {
            "model": model,
            "n": len(speed),
            "observed_mean": observed.mean(),
            "model_mean": speed.mean(),
            "bias": statistics.bias(speed, observed),
            "fractional_bias": statistics.fractional_bias(speed, observed),
            "rmse": statistics.rmse(speed, observed),
            "mae": statistics.mae(speed, observed),
            **statistics.taylor(speed, observed)._asdict(),
            **{f"diurnal_{name}": value for name, value in diurnal._asdict().items()},
            "phase_lag": _lag(peaks[model], peaks[OBSERVED]),
            "direction_bias": direction_bias,
            "direction_mae": direction_mae,
            "emd": statistics.earth_movers_distance(speed, observed),
            "wpd_bias": wpd - observed_wpd,
            "wpd_error": statistics.percent_error(wpd, observed_wpd),
        }


def _lag(model: tuple[float, float], observed: tuple[float, float]) -> float:
    """Hours by which the model's daily wave peaks after the observed one."""
    if not min(model[1], observed[1]) > _LEAST_AMPLITUDE:
        return np.nan
    return (model[0] - observed[0] + 12) % 24 - 12


def window_rows(pairs: Pairs, utc_offset: float) -> Iterator[Row]:
    cycle = _cycle(pairs.speed, pairs, utc_offset)
    for model in pairs.models:
        for window, (first, last) in WINDOWS.items():
            hours = cycle.loc[first:last, [model, OBSERVED]].to_numpy().T
            yield pairs.key | {
                "model": model,
                "window": window,
                "bias": statistics.bias(*hours) if hours.size else np.nan,
                "fractional_bias": statistics.fractional_bias(*hours),
            }


def diurnal_rows(pairs: Pairs, utc_offset: float) -> Iterator[Row]:
    # Hodographs share the times at which the vane worked. A calm has no direction, but is a vector of zero.
    directions = pairs.direction.mask(pairs.speed == 0, 0)
    directions.loc[directions[OBSERVED].isna() & pairs.direction[OBSERVED].notna().any()] = np.nan
    speed, u, v = (
        _cycle(table, pairs, utc_offset).reindex(range(24)).to_dict()
        for table in (pairs.speed, *components(pairs.speed, directions))
    )
    for model in (OBSERVED, *pairs.models):
        for hour in range(24):
            values = {"speed": speed[model][hour], "u": u[model][hour], "v": v[model][hour]}
            yield pairs.key | {"model": model, "hour": hour, **values}


def weibull_rows(pairs: Pairs) -> Iterator[Row]:
    fits = {name: _weibull(speed.to_numpy()) for name, speed in pairs.speed.items()}
    for model in (OBSERVED, *pairs.models):
        errors = {
            f"{name}_error": statistics.percent_error(value, fits[OBSERVED][name])
            for name, value in fits[model].items()
        }
        yield pairs.key | {"model": model} | fits[model] | errors


def _weibull(speed: np.ndarray) -> dict[str, float]:
    k, c = weibull.fit_mle(speed) if len(speed) >= _LEAST_FOR_WEIBULL else (np.nan, np.nan)
    moments = {moment.__name__: moment(k, c) for moment in (weibull.mean, weibull.variance, weibull.skewness)}
    return {name: float(value) for name, value in ({"k": k, "c": c} | moments).items()}


def count_wins(scores: pd.DataFrame) -> pd.DataFrame:
    """How often each model is best on the mean diurnal cycle (Gil Ruiz 2021, Table 3.12). Ties win alike."""
    losses = pd.DataFrame(
        {
            "std": (scores["diurnal_std"] - scores["diurnal_observed_std"]).abs(),
            "crmsd": scores["diurnal_crmsd"],
            "r": -scores["diurnal_r"],
        }
    )
    best = losses.groupby([scores["station"], scores["height"], scores["month"]]).transform("min")
    wins = (losses <= best + 1e-12).astype(int)
    wins = wins.assign(total=wins.sum(axis=1), contests=losses["crmsd"].notna().astype(int))
    return wins.groupby([scores["model"], scores["month"]], sort=False).sum().reset_index()


def observed_durations(pairs: list[Pairs]) -> dict[str, pd.DataFrame]:
    """Duration curves of WPD for each station and height. A model that lacks a month is left out."""
    months: dict[str, list[pd.DataFrame]] = {}
    for each in pairs:
        months.setdefault(f"{each.station}, {each.height:g} m", []).append(each.wpd)
    return {
        title: pd.concat(
            pd.DataFrame({"model": model, "percent": _PERCENTS, "wpd": exceeded(values, _PERCENTS)})
            for model, values in pd.concat(tables, join="inner").dropna().items()
        )
        for title, tables in months.items()
    }
