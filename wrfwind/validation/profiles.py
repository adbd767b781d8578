"""Scores by height, and the shear and veer between heights."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from wrfwind.validation import statistics
from wrfwind.validation.result import OBSERVED, Pairs
from wrfwind.validation.tables import Row, local_hours
from wrfwind.wind.rotor import shear_exponents, veer

Heights = dict[float, Pairs]  # one station's pairs, lowest first

LEAST_SPEED = 3.0  # m/s: below it, shear and veer are mostly noise
_WELL_COVERED = 0.5  # of the pairs of the fullest height
_USUAL_HUB = 100.0  # m
_MOST_COLUMNS = 750  # of a time-height plot
_STEPS = tuple(map(pd.Timedelta, ("10min", "30min", "1h", "3h", "6h", "12h", "1D", "7D", "30D")))


class Stack(NamedTuple):
    """The times at which several heights all have pairs. Arrays are on (time, height), by model."""

    heights: np.ndarray
    times: pd.DatetimeIndex
    speed: dict[str, np.ndarray]
    direction: dict[str, np.ndarray]


def stack(heights: Heights) -> Stack:
    """Of the observations, and of the models that have every one of the heights."""
    levels = list(heights.values())
    names = [OBSERVED, *(name for name in levels[0].models if all(name in each.speed for each in levels))]
    times = pd.concat([each.speed[OBSERVED] for each in levels], axis=1, join="inner").index
    speed, direction = (
        {name: np.column_stack([table[name].reindex(times) for table in tables]) for name in names}
        for tables in ([each.speed for each in levels], [each.direction for each in levels])
    )
    return Stack(np.array(list(heights)), times, speed, direction)


def well_covered(heights: Heights) -> Heights:
    """A profiler's top heights are often empty, and would leave few times with a whole profile."""
    most = max(len(each.speed) for each in heights.values())
    return {height: each for height, each in heights.items() if len(each.speed) >= _WELL_COVERED * most}


def main_height(heights: Heights, wanted: float | None = None) -> float:
    """The well covered height that is nearest to `wanted`, or to a usual hub's."""
    return min(well_covered(heights), key=lambda height: abs(height - (wanted or _USUAL_HUB)))


def profile_rows(heights: Heights) -> Iterator[Row]:
    for height, pairs in heights.items():
        observed = pairs.speed[OBSERVED].to_numpy()
        for model in pairs.models:
            speed = pairs.speed[model].to_numpy()
            bias, amplitude, phase = statistics.rmse_parts(speed, observed)
            yield {
                **{"station": pairs.station, "height": height, "model": model, "n": len(speed)},
                **{"observed_mean": observed.mean(), "model_mean": speed.mean()},
                **{"rmse": statistics.rmse(speed, observed), "bias": bias},
                **{"amplitude": amplitude, "phase": phase, "r": statistics.taylor(speed, observed).r},
                "emd": statistics.earth_movers_distance(speed, observed),
            }


def shear_rows(station: str, heights: Heights, utc_offset: float, by_hour: bool = False) -> Iterator[Row]:
    """Over the times when the wind is above LEAST_SPEED at every height, observed and in every model."""
    if len(heights := well_covered(heights)) < 2 or len((layer := stack(heights)).speed) < 2:
        return
    windy = np.all([speed.min(axis=1) >= LEAST_SPEED for speed in layer.speed.values()], axis=0)
    exponents = {name: shear_exponents(layer.heights, speed) for name, speed in layer.speed.items()}
    veers = _veers(layer)
    hours = local_hours(layer.times, utc_offset).astype(int)
    groups = {hour: windy & (hours == hour) for hour in range(24)} if by_hour else {0: windy}
    for name, speed in layer.speed.items():
        for hour, chosen in groups.items():
            if not chosen.any():
                continue
            row = {"station": station, "height": layer.heights[0], "top": layer.heights[-1], "model": name}
            row |= {"hour": hour} if by_hour else {}
            row |= {"n": int(chosen.sum()), "veer": veers[name][chosen].mean()}
            row["shear"] = float(shear_exponents(layer.heights, speed[chosen].mean(axis=0)))
            if not by_hour:
                row["shear_rmse"] = statistics.rmse(exponents[name][chosen], exponents[OBSERVED][chosen])
                row["veer_rmse"] = ((veers[name] - veers[OBSERVED])[chosen] ** 2).mean() ** 0.5
            yield row


def _veers(layer: Stack) -> pd.DataFrame:
    """In degrees per 100 m, over the heights that have a vane. All that have any share the same times."""
    vanes = np.isfinite(layer.direction[OBSERVED]).sum(axis=0) >= _WELL_COVERED * len(layer.times)
    veers = pd.DataFrame(np.nan, range(len(layer.times)), list(layer.direction))
    for name, directions in layer.direction.items() if vanes.sum() > 1 else ():
        veers[name] = 100 * veer(layer.heights[vanes], directions[:, vanes])
    return veers.where(veers.dropna(axis=1, how="all").notna().all(axis=1), axis=0)


def time_height(heights: Heights) -> tuple[dict[str, pd.DataFrame], pd.Timedelta]:
    """The paired speeds on (time, height) by model, as means over a step that is long enough to draw."""
    speeds = pd.concat({height: each.speed for height, each in heights.items()}, axis=1, sort=True)
    interval, span = next(iter(heights.values())).interval, speeds.index[-1] - speeds.index[0]
    steps = [interval, *(step for step in _STEPS if step > interval)]
    step = next((step for step in steps if span / step <= _MOST_COLUMNS), steps[-1])
    means = speeds.resample(f"{step.total_seconds():.0f}s", origin=speeds.index[0] - interval / 2).mean()
    means.index += step / 2
    names = dict.fromkeys([OBSERVED, *means.columns.get_level_values(1)])
    return {name: means.xs(name, axis=1, level=1).reindex(columns=list(heights)) for name in names}, step
