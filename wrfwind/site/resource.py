"""The power in the wind at hub height (Gil Ruiz 2021, section 2.3.4)."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.distribution import fitted, histogram
from wrfwind.site.hub import Hub
from wrfwind.site.series import Unsupported
from wrfwind.wind.classes import CLASS_NAMES, nrel_class
from wrfwind.wind.duration import exceeded

PERCENTS = np.arange(1, 100)


def hub_resource(hub: Hub) -> dict[str, Any]:
    """Means of the year if the record can stand for one, and else of the record."""
    series = hub.series
    wpd_mean = series.mean(hub.wpd)
    monthly = pd.DataFrame({"speed_mean": hub.speed, "air_density_mean": hub.density, "wpd_mean": hub.wpd})
    monthly = monthly.groupby(series.months).mean().reindex(range(1, 13))
    return {
        "height": hub.height,
        "speed_method": hub.speed_method,
        "density_method": hub.density_method,
        "records": len(hub.speed),
        "speed_mean": series.mean(hub.speed),
        "air_density_mean": series.mean(hub.density),
        "wpd_mean": wpd_mean,
        "wpd_std": np.sqrt(series.mean((hub.wpd - wpd_mean) ** 2)),
        "weibull": None if series.long_means else fitted(hub.speed, series.settings.fit, series.weights),
        "histogram": None if series.long_means else histogram(hub.speed, series.weights),
        "by_month": {name: monthly[name].to_numpy() for name in monthly},
    }


def duration(hub: Hub) -> dict[str, Any]:
    """The WPD exceeded for each percentage of the time. A windy month's mean is above the year's."""
    series = hub.series
    series.require_short_means()
    result: dict[str, Any] = {"height": hub.height, "percent": PERCENTS, "windy": None, "calm": None}
    months = np.unique(series.months)
    seasons = {"all": months}
    if series.annual:
        windy = series.speed.groupby(series.months).mean().to_numpy() > series.mean(series.speed)
        seasons |= {"windy": months[windy], "calm": months[~windy]}
    for name, chosen in seasons.items():
        if (rows := np.isin(series.months, chosen)).any():
            result[name] = {"months": chosen, "wpd": exceeded(hub.wpd[rows], PERCENTS, series.weights[rows])}
    return result


def power_classes(at_fifty: Hub, hub: Hub) -> dict[str, Any]:
    """As NREL defines them, from the mean at 50 m; and as the thesis applies them, to the hub's median."""
    series = hub.series
    if not (series.annual and at_fifty.series.annual):
        raise Unsupported("A class describes a year, and this record does not represent one.")

    def rated(height: float, wpd: float) -> dict[str, Any]:
        number = int(nrel_class(wpd))
        return {"height": height, "wpd": wpd, "class": number, "name": CLASS_NAMES[number - 1]}

    return {
        **rated(at_fifty.height, at_fifty.series.mean(at_fifty.wpd)),
        "hub_mean": rated(hub.height, series.mean(hub.wpd)),
        "hub_median": rated(hub.height, float(exceeded(hub.wpd, 50, series.weights))),
    }
