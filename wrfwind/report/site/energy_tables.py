"""Tables of energy and cost, with a column for each turbine."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from wrfwind.report.page import MISSING, number, percent
from wrfwind.report.site.cells import ShownTable, change, significant, without_empty_rows
from wrfwind.report.site.exceedance_tables import exceedance_tables
from wrfwind.site.assessment import Summary

Rows = dict[str, tuple[str, Callable[[Any], str]]]  # a label -> the way to its value, and how that is written
_share, _mwh = partial(percent, decimals=1), partial(significant, digits=4)
_BASES = {"annual": "the record", "long_term": "long term"}

_ENERGY: Rows = {
    "Rated power (kW)": ("rated_power_kw", significant),
    "Rotor diameter (m)": ("rotor_diameter", significant),
    "Hub height (m)": ("hub_height", number),
    "Annual energy from the series (MWh)": ("annual.energy_mwh", _mwh),
    "… from the frequency distribution": ("annual.from_distribution_mwh", _mwh),
    "… from the Weibull fit": ("annual.from_weibull_mwh", _mwh),
    "… without correcting for air density": ("annual.without_density_correction_mwh", _mwh),
    "… corrected by the working farm": ("annual.corrected.energy_mwh", _mwh),
    "Annual capacity factor": ("annual.capacity_factor", _share),
    "… after the farm's correction": ("annual.corrected.capacity_factor", _share),
    "Long-term annual energy (MWh)": ("long_term.energy_mwh", _mwh),
    "… its error on held-back data": ("long_term.held_back_error_percent", partial(change, signed=False)),
    "… corrected by the farm": ("long_term.corrected.energy_mwh", _mwh),
    "Long-term capacity factor": ("long_term.capacity_factor", _share),
    "Mean power over the record (kW)": ("record.mean_power_kw", significant),
    "Capacity factor over the record": ("record.capacity_factor", _share),
}
_COST: Rows = {
    "Levelised cost per kWh": ("cost.levelised_per_kwh", significant),
    "Cost per kWh as in Realpe Jiménez et al. (energy not discounted)": ("cost.per_kwh", significant),
    "Present value of costs": ("cost.present_value", significant),
    "Payback (years)": ("cost.payback_years", partial(number, decimals=1)),
    "Turbine's price": ("cost.assumptions.price", significant),
    "Annual energy (MWh)": ("cost.assumptions.energy_mwh", _mwh),
    "… taken from": ("cost.assumptions.energy_basis", _BASES.__getitem__),
    "Tariff per kWh": ("cost.assumptions.tariff", significant),
    "Lifetime (years)": ("cost.assumptions.lifetime", number),
    "Interest": ("cost.assumptions.interest", _share),
    "Inflation": ("cost.assumptions.inflation", _share),
    "Installation, as a share of the price": ("cost.assumptions.installation", _share),
    "All maintenance, as a share of the price": ("cost.assumptions.maintenance", _share),
    "Scrap value, as a share of the price": ("cost.assumptions.scrap", _share),
}


def energy_tables(site: Summary) -> Iterator[ShownTable]:
    turbines = site["turbines"]
    if turbines[0]["record"]["capacity_factor"] is None:
        return
    names = [turbine["name"] for turbine in turbines]
    remark = "Energy is gross: one turbine, always available, with no wakes or electrical losses."
    if _at(turbines[0], "long_term.indicative"):
        remark += " The long-term figures are only indicative, because some seasons were not measured."
    yield _compared("Energy", turbines, _ENERGY, remark)
    if cost := turbines[0]["cost"]:
        yield from exceedance_tables(site)
        yield _compared(
            "Cost, and what it assumes", turbines, _COST, _about_cost(turbines, cost["assumptions"])
        )
    if len(intervals := [row["interval"] for row in turbines[0]["averaging"]]) > 1:
        rows = [
            [
                name,
                *(
                    change(_row(each["averaging"], "interval", name).get("change_percent"))
                    for each in turbines
                ),
            ]
            for name in intervals
        ]
        yield ShownTable(
            f"Change in energy when longer means replace the values of {intervals[0]}",
            ["Means over", *names],
            rows[1:],
            detail=True,
        )
    if years := _at(turbines[0], "annual.by_year"):
        rows = [
            [str(year), *(_of_a_year(_row(_at(each, "annual.by_year"), "year", year)) for each in turbines)]
            for year in (row["year"] for row in years)
        ]
        title = "Energy (MWh) and capacity factor by year" + (
            ", gross → corrected" if years[0]["corrected"] else ""
        )
        yield ShownTable(title, ["Year", *names], rows, detail=True)


def _at(turbine: Summary, way: str) -> Any:
    value: Any = turbine
    for key in way.split("."):
        value = value[key] if value else None
    return value


def _row(rows: list[Summary] | None, key: str, value: object) -> Summary:
    """Turbines at different heights of a mast may not have the same years."""
    return next((row for row in rows or () if row[key] == value), {})


def _compared(title: str, turbines: list[Summary], rows: Rows, remark: str) -> ShownTable:
    cells = [
        [label, *(MISSING if (value := _at(turbine, way)) is None else write(value) for turbine in turbines)]
        for label, (way, write) in rows.items()
    ]
    return without_empty_rows(
        ShownTable(title, ["", *(turbine["name"] for turbine in turbines)], cells, remark)
    )


def _about_cost(turbines: list[Summary], assumed: Summary) -> str:
    never = [
        t["name"] for t in turbines if assumed["tariff"] and t["cost"] and t["cost"]["payback_years"] is None
    ]
    sentences = (
        "Money is in the currency of the price."
        if assumed["price_given"]
        else "Money is in US dollars of 2011.",
        "The energy is corrected by the working farm."
        if assumed["energy_corrected"]
        else "The energy is gross.",
        never and f"These do not pay back within their lifetime: {', '.join(never)}.",
    )
    return " ".join(sentence for sentence in sentences if sentence)


def _of_a_year(year: Summary) -> str:
    return " → ".join(
        f"{_mwh(made['energy_mwh'])} ({_share(made['capacity_factor'])})"
        for made in (year, year.get("corrected"))
        if made
    )
