"""What one turbine would yield and cost. Energy is gross, unless a working farm corrects it."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.observations.turbines.library import describe_turbine
from wrfwind.site.climate import whole_years
from wrfwind.site.distribution import fitted, histogram
from wrfwind.site.exceedance import RiskBasis, exceedance
from wrfwind.site.hub import Hub
from wrfwind.site.long_term import LongTerm
from wrfwind.site.reanalysis import Reanalysis
from wrfwind.site.series import DAY, HOUR, SiteSeries, duration_name
from wrfwind.wind import cost
from wrfwind.wind.energy import (
    HOURS_A_YEAR,
    capacity_factor,
    corrected_capacity_factor,
    energy_from_histogram,
    energy_from_series,
    energy_from_weibull,
)
from wrfwind.wind.power_curve import PowerCurve

PAPER_PRICE_PER_KW = 3_973_984 / 2750  # US dollars: the largest turbine of Realpe Jimenez et al. 2011


def production(
    hub: Hub,
    curve: PowerCurve,
    price: float | None,
    era5: Reanalysis | None,
    long_term: LongTerm | None,
    risks: RiskBasis,
) -> dict[str, Any]:
    """`record` always stands. `annual` needs a record that can stand for a year, and `long_term` ERA5."""
    series = hub.series
    if (curve.rotor_diameter or 0) / 2 >= hub.height:
        series.note(
            f"The blades of {curve.name} would reach the ground from {hub.height:g} m. Raise --hub-height."
        )
    mean_power = np.nan if series.long_means else float(np.mean(curve.power(hub.speed, hub.density)))
    speeds = np.unique([0.0, *curve.speeds])
    result: dict[str, Any] = {
        **describe_turbine(curve),
        "hub_height": hub.height,
        "record": {"mean_power_kw": mean_power / 1e3, "capacity_factor": mean_power / curve.rated_power},
        "annual": _annual(series, hub, curve) if series.annual else None,
        "long_term": _long_term(series, curve, long_term) if long_term else None,
        "averaging": [] if series.long_means else _averaging(series, hub, curve, era5),
        "curve": {
            "air_density": curve.density,
            "speed": speeds,
            "power_kw": curve.power(speeds) / 1e3,
            "site_power_kw": curve.power(speeds, series.mean(hub.density)) / 1e3,
            "power_coefficient": curve.power_coefficient(speeds),
        },
    }
    basis = "long_term" if long_term and long_term.every_season else "annual"
    result["exceedance"] = result[basis] and exceedance(
        risks, hub, curve, long_term if basis == "long_term" else None
    )
    return result | {"cost": result[basis] and _cost(series, curve, price, basis, result[basis])}


def _yield(series: SiteSeries, curve: PowerCurve, energy: float) -> dict[str, Any]:
    ideal, settings = capacity_factor(energy, curve.rated_power), series.settings
    corrected = None
    if settings.farm_ideal is not None and settings.farm_reported is not None:
        factor = corrected_capacity_factor(ideal, settings.farm_ideal, settings.farm_reported)
        corrected = {"energy_mwh": factor * curve.rated_power * HOURS_A_YEAR / 1e6, "capacity_factor": factor}
    return {"energy_mwh": energy / 1e6, "capacity_factor": ideal, "corrected": corrected}


def _annual(series: SiteSeries, hub: Hub, curve: PowerCurve) -> dict[str, Any]:
    density, bins = series.mean(hub.density), histogram(hub.speed, series.weights)
    k, c, share = fitted(hub.speed, series.settings.fit, series.weights).values()
    energy = HOURS_A_YEAR * curve.power(hub.speed, hub.density) * series.weights
    return {
        **_yield(series, curve, energy_from_series(curve, hub.speed, hub.density, series.weights)),
        "from_distribution_mwh": energy_from_histogram(curve, bins["edges"], bins["shares"], density) / 1e6,
        "from_weibull_mwh": share * energy_from_weibull(curve, k, c, density) / 1e6,
        "without_density_correction_mwh": energy_from_series(curve, hub.speed, None, series.weights) / 1e6,
        "by_speed_mwh": np.bincount(np.floor(hub.speed).astype(int), energy) / 1e6,
        "by_year": [
            {
                "year": year,
                **_yield(
                    series, curve, energy_from_series(curve, hub.speed[rows], hub.density[rows], weights)
                ),
            }
            for year, (rows, weights) in whole_years(series).items()
        ],
    }


def _long_term(series: SiteSeries, curve: PowerCurve, long_term: LongTerm) -> dict[str, Any]:
    energy = energy_from_series(curve, long_term.speed, long_term.density, long_term.weights)
    powers = (curve.power(long_term.pairs[name]) for name in ("record", "held_back"))
    return {
        **_yield(series, curve, energy),
        "indicative": not long_term.every_season,
        "held_back_error_percent": long_term.held_back_error(*powers),
    }


def _averaging(
    series: SiteSeries, hub: Hub, curve: PowerCurve, era5: Reanalysis | None
) -> list[dict[str, Any]]:
    """The energy when each speed gives way to a longer mean (Gil Ruiz 2021, Table 2.8).

    Each row is compared with the record on the same times, so gaps do not pose as an effect of averaging.
    """
    times = series.data.index
    own = pd.Series(hub.speed, times)

    def means(speed: pd.Series, step: pd.Timedelta) -> pd.Series:
        return speed if step <= series.interval else speed.groupby(times.floor(step)).transform("mean")

    steps = [series.interval, *(step for step in (HOUR, DAY) if step > series.interval)]
    variants = {duration_name(step): means(own, step) for step in steps}
    if series.annual:
        variants["month"] = own.groupby([series.years, series.months]).transform("mean")
        variants["year"] = pd.Series(series.mean(own), times)
    if era5:
        modelled = era5.on_record(era5.at(hub.height).speed)
        steps = [max(HOUR, series.interval), *([DAY] if series.interval < DAY else [])]
        variants |= {f"ERA5 {duration_name(step)}": means(modelled, step) for step in steps}
    rows, whole = [], energy_from_series(curve, own, hub.density, series.weights)
    for name, speed in variants.items():
        known = speed.notna().to_numpy()
        base, energy = (
            energy_from_series(curve, values[known], hub.density[known], series.weights[known])
            for values in (own, speed)
        )
        ratio = energy / base if base else np.nan
        annual = ratio * whole / 1e6 if series.annual else None
        rows.append({"interval": name, "change_percent": 100 * (ratio - 1), "energy_mwh": annual})
    return rows


def _cost(
    series: SiteSeries, curve: PowerCurve, price: float | None, basis: str, made: dict[str, Any]
) -> dict[str, Any]:
    finance = series.settings.finance
    if price is None:
        series.note(
            f"Costs take a turbine's price as US${PAPER_PRICE_PER_KW:,.0f} a kW, from Realpe Jimenez et al. "
            "(2011). Give --price to use a current price."
        )
    paid = price or PAPER_PRICE_PER_KW * curve.rated_power / 1e3
    kwh = 1e3 * (made["corrected"] or made)["energy_mwh"]
    return {
        "present_value": cost.present_value_of_costs(paid, finance),
        "per_kwh": cost.cost_per_kwh(paid, kwh, finance),
        "levelised_per_kwh": cost.levelised_cost(paid, kwh, finance),
        "payback_years": cost.payback_years(paid, kwh, finance),
        "assumptions": {
            "price": paid,
            "price_given": price is not None,
            **asdict(finance),
            "energy_mwh": kwh / 1e3,
            "energy_basis": basis,
            "energy_corrected": made["corrected"] is not None,
        },
    }
