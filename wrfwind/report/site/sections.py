"""An assessment in the order in which people read it, on the page and in the terminal."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from wrfwind.base.display import Brief, Displayed
from wrfwind.observations.quality.findings import sector_names
from wrfwind.report.page import number, percent
from wrfwind.report.site.cells import ShownTable, significant
from wrfwind.report.site.energy_tables import energy_tables
from wrfwind.report.site.long_term_tables import era5_tables, reference_tables
from wrfwind.report.site.wind_tables import hub_tables, wind_tables
from wrfwind.site.assessment import Summary

_SOURCES = {"station": "Station record", "era5": "ERA5", "wrf": "WRF output"}
_RESULTS = {
    "era5": "Comparison with ERA5",
    "long_term": "Long-term correction",
    "exceedance": "P50, P75 and P90",
    "nrel_class": "NREL class",
    "rose": "Wind roses and sectors",
    "weibull": "Weibull fits",
    "duration": "Duration curves",
    "turbulence": "Turbulence intensity",
}


class Stat(NamedTuple):
    label: str
    value: str
    unit: str = ""
    detail: str = ""


class SiteAssessment(Displayed, dict[str, Any]):
    """The JSON document of a site, which shows only its headline."""

    def brief(self) -> Brief:
        title = f"{self['name']}. {describe_source(self)}."
        title += f" Synthetic data. {self['synthetic']}" if self["synthetic"] else ""
        rows = [(stat.label, f"{stat.value} {stat.unit}", stat.detail) for stat in headline(self)]
        return Brief(title, (), [*rows, ("Assumptions", len(self["assumptions"]), 'see ["assumptions"]')])


def data_tables(site: Summary) -> Iterator[ShownTable]:
    read = site["read"]
    flags = ", ".join(f"{name} {count:,}" for name, count in site["quality"]["flags"].items() if count)
    row = [
        describe_source(site),
        number(read["records"]),
        number(site["statistics"]["records"]),
        number(read["speed_mean"], 2),
    ]
    remark = (
        f"Quality control left out these speeds: {flags}." if flags else "Quality control left out no speed."
    )
    yield ShownTable(
        "What was read", ["", "Speeds read", "Speeds used", "Mean before checks (m/s)"], [row], remark
    )
    yield from _findings(site["quality"])


def _findings(quality: Summary) -> Iterator[ShownTable]:
    if removed := quality.get("removed"):
        rows = [
            [each["sensor"], number(each["height"]), each["reason"], number(each["records"])]
            + [each[key][:16].replace("T", " ") for key in ("start", "end")]
            for each in removed
        ]
        headings = ["Sensor", "Height (m)", "Reason", "Records", "First (UTC)", "Last (UTC)"]
        yield ShownTable("What was removed", headings, rows, "These values count in no mean and no density.")
    if booms := quality.get("booms"):
        rows = [
            [
                each["sensor"],
                number(each["height"]),
                sector_names(each["shadowed"]) or "none",
                number(each["records_used"]),
            ]
            for each in booms
        ]
        headings = ["Anemometer", "Height (m)", "Shadowed for wind from", "Records used"]
        yield ShownTable("Booms and the tower's shadow", headings, rows, "The one in free air is used.")


SECTIONS: dict[str, tuple[str, Callable[[Summary], Iterable[ShownTable]]]] = {
    "wind": ("Wind", wind_tables),
    "hub": ("Hub height", hub_tables),
    "energy": ("Energy and cost", energy_tables),
    "era5": ("ERA5", era5_tables),
    "reference": ("Reference year", reference_tables),
    "data": ("Data", data_tables),
}


def describe_source(site: Summary) -> str:
    read = site["read"]
    position = read["lat"], read["lon"]
    place = "" if None in position else f" at {number(position[0], 3)}, {number(position[1], 3)}"
    span = f"{read['start'][:10]} to {read['end'][:10]}, every {read['interval_minutes']:g} min"
    return f"{_SOURCES[site['source']]}{place}, {span}"


def headline(site: Summary) -> list[Stat]:
    """The few numbers that matter most. Without a whole year, each says that it is of the record alone."""
    hub, turbine, classes = site["hub"], site["turbines"][0], site["nrel_class"]
    span = "annual mean" if site["coverage"]["annual"] else "this record only"
    at = f"at {hub['height']:g}\N{NO-BREAK SPACE}m"
    rated = f"NREL class {classes['class']} at 50 m, {classes['name']}" if classes else span
    long_term = site["long_term"] if site["long_term"] and not site["long_term"]["indicative"] else None
    means, span = (long_term, "long-term mean") if long_term else (hub, span)
    stats = [
        Stat(f"Wind speed {at}", number(means["speed_mean"], 2), "m/s", span),
        Stat(f"Power density {at}", number(means["wpd_mean"]), "W/m²", span if long_term else rated),
    ]
    if hub["wpd_mean"] is None:
        return stats[:1]
    if not (cost := turbine["cost"]):
        factor = percent(turbine["record"]["capacity_factor"])
        return [*stats, Stat("Capacity factor", factor, "", f"{turbine['name']}, {span}")]
    made = turbine[cost["assumptions"]["energy_basis"]]
    kind, made = ("corrected by a working farm", made["corrected"]) if made["corrected"] else ("gross", made)
    size, unit = (1e3, "GWh") if made["energy_mwh"] >= 1e3 else (1, "MWh")
    money = "at the given price" if cost["assumptions"]["price_given"] else "US$, at a price of 2011"
    return [
        *stats,
        Stat("Annual energy", significant(made["energy_mwh"] / size), unit, turbine["name"]),
        Stat("Capacity factor", percent(made["capacity_factor"]), "", kind),
        Stat("Levelised cost", significant(cost["levelised_per_kwh"], 2), "per kWh", money),
    ]


def omissions(site: Summary) -> list[str]:
    """What was not computed, and why. Results that share a reason share a line."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in site["omitted"].items():
        by_reason.setdefault(reason, []).append(_RESULTS.get(key, key.replace("_", " ").capitalize()))
    return [f"{'; '.join(names)}: {reason}" for reason, names in by_reason.items()]
