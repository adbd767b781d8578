"""Synthetic winds whose truth is known, and files that hold them."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal, stats

from wrfwind.base.exports import plain
from wrfwind.observations.record import Record, usual_interval
from wrfwind.observations.turbines import load_turbine
from wrfwind.site.assessment import assess
from wrfwind.site.settings import checked_settings
from wrfwind.site.sources import SiteSource


def red_noise(count, r, seed):
    """Standard normal, with correlation r from one step to the next."""
    return signal.lfilter([np.sqrt(1 - r * r)], [1, -r], np.random.default_rng(seed).normal(size=count))


def weather(start="2013", end="2014", step="1h", seed=0, k=2.2, c=9.0, season=0.0, day=0.0):
    """Weibull speeds from about east, with an optional peak in January and at 18 UTC. `end` is left out."""
    times = pd.date_range(start, end, freq=step, inclusive="left", name="time")
    r = 0.9 ** (pd.Timedelta(step) / pd.Timedelta("1h"))
    speed = stats.weibull_min.ppf(stats.norm.cdf(red_noise(len(times), r, seed)), k, scale=c)
    speed *= 1 + season * np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365)
    speed *= 1 + day * np.cos(2 * np.pi * (times.hour.to_numpy() - 18) / 24)
    return pd.DataFrame(
        {"speed": speed, "direction": (80 + 45 * red_noise(len(times), r, seed + 99)) % 360}, times
    )


def record(data, height=100.0, **facts):
    return Record(data, usual_interval(data.index), facts.pop("stamp", "instant"), height=height, **facts)


def assessed(site, era5=None, turbines=("V117-3.45",), **settings):
    """The assessment of a frame at 100 m, or of a Record."""
    site, era5 = (record(each) if isinstance(each, pd.DataFrame) else each for each in (site, era5))
    source = SiteSource(site, "station", "Test site", era5=era5)
    return assess(
        source, checked_settings(settings, len(turbines)), [load_turbine(name) for name in turbines]
    )


def summary(*arguments, **settings):
    return plain(assessed(*arguments, **settings).summary)


def write_station(path, data):
    headings = {"speed": "speed (m/s)", "speed_std": "speed std (m/s)", "temperature": "temperature (K)"}
    table = data.rename(columns=headings | {"pressure": "pressure (Pa)"})
    table.to_csv(path, date_format="%Y-%m-%dT%H:%M:%SZ", float_format="%.3f")
    return path


def write_era5(path, data, lat=12.25, lon=-72.0):
    """Laid out as the CDS's netCDF. `data` is the wind at 100 m, and that at 10 m is 0.8 of it."""
    angle = np.radians(data["direction"].to_numpy())
    parts = {"u": -data["speed"].to_numpy() * np.sin(angle), "v": -data["speed"].to_numpy() * np.cos(angle)}
    fields = {
        f"{name}{height}": (
            ("valid_time", "latitude", "longitude"),
            share * part[:, None, None],
            {"units": "m s**-1"},
        )
        for name, part in parts.items()
        for height, share in ((10, 0.8), (100, 1.0))
    }
    xr.Dataset(
        fields, {"valid_time": data.index.to_numpy(), "latitude": [lat], "longitude": [lon]}
    ).to_netcdf(path)
    return path
