"""Synthetic weather, and models whose errors are known."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from wrfwind.observations.record import Record
from wrfwind.validation.result import OBSERVED, Pairs

HOUR = pd.Timedelta(hours=1)


def red_noise(rng, shape, hours):
    """Hourly values of unit variance, whose correlation falls to 1/e in `hours`."""
    memory = np.exp(-1 / hours)
    white = rng.normal(size=shape)
    white[0] /= np.sqrt(1 - memory**2)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, axis=0)


def contest(rng, days, errors, hours=24, station="A"):
    """One station and models whose errors, of the given sizes, last for about `hours`."""
    times = pd.date_range("2014-06-01 00:30", periods=24 * days, freq="h")
    truth = 10 + 2 * red_noise(rng, (len(times), 1), 48)
    speed = pd.DataFrame(
        truth + red_noise(rng, (len(times), len(errors)), hours) * list(errors.values()), times, list(errors)
    )
    speed[OBSERVED] = truth[:, 0]
    return Pairs(station, 10.0, "2014-06", HOUR, speed, speed * np.nan, speed**3)


def wave(minutes=10, stamp="start", days=3, lag=0.0, bias=0.0, direction=90.0):
    """Exact means, or instants, of 8 + 2 cos of the hour, which peaks at 20 UTC plus `lag`."""
    interval = pd.Timedelta(minutes=minutes)
    times = pd.date_range("2014-06-10", periods=days * 1440 // minutes, freq=interval)
    middle = (times - times[0]) / HOUR + {"start": 0.5, "end": -0.5}.get(stamp, 0) * minutes / 60
    smoothing = 1 if stamp == "instant" else np.sinc(minutes / 1440)
    speed = 8 + bias + 2 * smoothing * np.cos((middle.to_numpy() - 20 - lag) * np.pi / 12)
    return Record(pd.DataFrame({"speed": speed, "direction": direction}, times), interval, stamp, height=10.0)


def mast(days=5, shear=0.14, veer=0.0, scale=1.0, heights=(40, 70, 100, 130, 160)):
    """Hourly weather, the same at every call, with a power law about 100 m and veer in degrees per 100 m."""
    times = pd.date_range("2014-06-01", periods=24 * days, freq="h")
    gusts, turns = red_noise(np.random.default_rng(0), (len(times), 2), 8).T
    speeds = {f"wind_speed_{z}m": scale * 8 * np.exp(0.2 * gusts) * (z / 100) ** shear for z in heights}
    vanes = {f"wind_direction_{z}m": (40 * turns + veer * z / 100) % 360 for z in heights}
    return pd.DataFrame(speeds | vanes, times)
