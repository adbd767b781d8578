"""Tables of the wind: at the record's height and at the hub."""

import calendar
from collections.abc import Iterator

from wrfwind.report.page import number, percent
from wrfwind.report.site.cells import ShownTable, significant
from wrfwind.report.wording import clock_name
from wrfwind.site.assessment import Summary
from wrfwind.wind.duration import TABLE_PERCENTS

SEASONS = {"all": "Whole record", "windy": "Windy season", "calm": "Calm season"}
TURBULENCE = {"logged": "Logged", "moving_hour": "Moving hour"}
FITS = {"mle": "Maximum likelihood", "wasp": "WAsP"}
_SPREAD = {
    "mean": "Mean",
    "std": "Std. deviation",
    "p25": "25%",
    "p50": "Median",
    "p75": "75%",
    "max": "Highest",
}
MONTH_NAMES = list(calendar.month_abbr)[1:]


def wind_tables(site: Summary) -> Iterator[ShownTable]:
    own, fits = site["statistics"], site["weibull"]
    rows = [[f"Speed at {own['height']:g} m (m/s)", *_spread(own, 2)]]
    turbulence = [
        (name, found) for key, name in TURBULENCE.items() if (found := (site["turbulence"] or {}).get(key))
    ]
    rows += [[f"Turbulence intensity, {name.lower()}", *_spread(found, 3)] for name, found in turbulence]
    yield ShownTable("Statistics", ["", "Values", *_SPREAD.values()], rows, _about_statistics(site))
    if fits:
        yield _weibull(site, fits)
    yield from _persistence(site)
    yield from _sectors(site)
    yield from _cycles(site)


def _weibull(site: Summary, fits: Summary) -> ShownTable:
    others = [(FITS[method], fit) for method, fit in fits["by_method"].items()]
    others += [(f"Means over {fit['interval']}", fit) for fit in fits["by_interval"][1:]]
    others += [
        (f"ERA5, means over {fit['interval']}", fit) for fit in (site["era5"] or {}).get("weibull", [])
    ]
    remark = (
        f"The fit in use ({FITS[fits['method']]}) has a mean of {number(fits['mean'], 2)} m/s, a variance of "
        f"{number(fits['variance'], 2)} m²/s² and a skewness of {number(fits['skewness'], 2)}."
    )
    rows = [[name, number(fit["k"], 2), number(fit["c"], 2)] for name, fit in others]
    title = f"Weibull fits at {fits['height']:g} m"
    return ShownTable(title, ["Fit", "Shape k", "Scale c (m/s)"], rows, remark if fits["k"] else "")


def _persistence(site: Summary) -> Iterator[ShownTable]:
    if found := site["persistence"]:
        cells = [number(found[key], 1) for key in ("hours", "first_zero_hours", "first_minimum_hours")]
        headings = [
            "Measured to the",
            "Persistence (h)",
            "First zero (h)",
            "First minimum (h)",
            "r at one step",
        ]
        yield ShownTable(
            "Persistence", headings, [[f"first {found['basis']}", *cells, number(found["r1"], 3)]]
        )


def hub_tables(site: Summary) -> Iterator[ShownTable]:
    hub = site["hub"]
    headings = [
        "Height",
        "Speed (m/s)",
        "Density (kg/m³)",
        "WPD (W/m²)",
        "WPD std. deviation",
        "k",
        "c (m/s)",
    ]
    row = [f"{hub['height']:g} m", number(hub["speed_mean"], 2), number(hub["air_density_mean"], 3)]
    row += [
        number(hub["wpd_mean"]),
        number(hub["wpd_std"]),
        *(number(hub["weibull"] and hub["weibull"][key], 2) for key in "kc"),
    ]
    remark = f"Speed: {hub['speed_method']}. Density: {hub['density_method']}."
    yield ShownTable(
        "Means of the year" if site["coverage"]["annual"] else "Means of the record", headings, [row], remark
    )
    if site["duration"]:
        yield _durations(site, site["duration"])
    if classes := site["nrel_class"]:
        kinds = {"Mean, as NREL defines it": classes, "Mean at the hub": classes["hub_mean"]}
        kinds["Median at the hub, as in Gil Ruiz"] = classes["hub_median"]
        rows = [
            [name, f"{c['height']:g} m", number(c["wpd"]), f"{c['class']}, {c['name']}"]
            for name, c in kinds.items()
        ]
        yield ShownTable("NREL wind power class", ["From the", "Height", "WPD (W/m²)", "Class"], rows)
    if shear := site["shear"]:
        rows = [
            [f"{height:g} m", number(speed, 2)]
            for height, speed in zip(shear["heights"], shear["speed_mean"], strict=True)
        ]
        remark = (
            f"Hellmann's exponent is {number(shear['exponent'], 3)} and the roughness length "
            f"{significant(shear['roughness'], 2)} m, from the {shear['records']:,} times with at least "
            "3 m/s at every height."
        )
        yield ShownTable("Shear", ["Height", "Mean speed (m/s)"], rows, remark)
    found = site["profile"]
    shown = [i for i, height in enumerate(found["heights"]) if height in (10, 50, 100, 150, hub["height"])]
    rows = [[name, *(number(found[law][i], 2) for i in shown)] for law, name in law_names(found).items()]
    yield ShownTable(
        "Mean speed by height (m/s)", ["", *(f"{found['heights'][i]:g} m" for i in shown)], rows, detail=True
    )


def _durations(site: Summary, duration: Summary) -> ShownTable:
    curves = {name: duration[key]["wpd"] for key, name in SEASONS.items() if duration[key]}
    curves |= {"ERA5": site["era5"]["duration_wpd"]} if site["era5"] else {}
    rows = [
        [name, *(number(wpd[duration["percent"].index(share)]) for share in TABLE_PERCENTS)]
        for name, wpd in curves.items()
    ]
    windy = ", ".join(MONTH_NAMES[month - 1] for month in (duration["windy"] or {}).get("months", []))
    title = f"Wind power density (WPD) at {duration['height']:g} m exceeded for a share of the time (W/m²)"
    return ShownTable(
        title,
        ["", *(f"{share}%" for share in TABLE_PERCENTS)],
        rows,
        windy and f"The windy season is {windy}.",
    )


def law_names(profile: Summary) -> dict[str, str]:
    return {
        "log": f"Log law, z₀ = {profile['roughness']:g} m",
        "power": f"Power law, α = {profile['exponent']:.3f}",
    }


def _spread(found: Summary, decimals: int) -> list[str]:
    return [number(found["records"]), *(number(found[key], decimals) for key in _SPREAD)]


def _about_statistics(site: Summary) -> str:
    own = site["statistics"]
    logged = ((site["turbulence"] or {}).get("logged") or {}).get("at_15")
    sentences = (
        own["annual_mean"] and f"Weighted by month, the annual mean is {own['annual_mean']:.2f} m/s.",
        own["calm_share"] is not None
        and f"It is calm (below 0.5 m/s) for {percent(own['calm_share'], 1)} of the time.",
        own["temperature_mean"]
        and f"The mean temperature is {number(own['temperature_mean'] - 273.15, 1)} °C.",
        own["pressure_mean"] and f"The mean pressure is {own['pressure_mean'] / 100:.1f} hPa.",
        logged and f"At 15 m/s the logged turbulence intensity is {logged:.3f}.",
    )
    return " ".join(sentence for sentence in sentences if sentence)


def _sectors(site: Summary) -> Iterator[ShownTable]:
    if sectors := site["weibull"] and site["weibull"]["by_sector"]:
        exponents = site["shear"]["by_sector"] if site["shear"] else None
        rows = [
            [
                f"{row['direction']:g}°",
                percent(row["frequency"], 1),
                *(number(row[key], 2) for key in ("speed_mean", "k", "c")),
            ]
            + ([number(exponents[index], 2)] if exponents else [])
            for index, row in enumerate(sectors)
        ]
        headings = ["From", "Time", "Speed (m/s)", "k", "c (m/s)", *(["Shear"] if exponents else [])]
        yield ShownTable("Wind by sector", headings, rows, detail=True)


def _cycles(site: Summary) -> Iterator[ShownTable]:
    seasons = site["seasonal_cycle"]
    years = [(str(year["year"]), year["mean"], year["annual_mean"]) for year in seasons["by_year"]]
    if years[1:]:
        years.append(("All", seasons["mean"], site["statistics"]["annual_mean"]))
    rows = [[name, *(number(mean, 1) for mean in means), number(whole, 2)] for name, means, whole in years]
    yield ShownTable("Mean speed by month (m/s)", ["", *MONTH_NAMES, "Year"], rows, detail=True)
    if day := site["diurnal_cycle"]:
        series = {"Speed": day["mean"]}
        if site["hodograph"]:
            series |= {"Eastward": site["hodograph"]["u"], "Northward": site["hodograph"]["v"]}
        hours = [hour for hour in range(24) if day["mean"][hour] is not None]
        hours = hours[:: 1 + (len(hours) > 12)]
        rows = [[name, *(number(values[hour], 1) for hour in hours)] for name, values in series.items()]
        yield ShownTable(
            f"Mean wind by hour, {clock_name(day['utc_offset'])} (m/s)",
            ["", *map(str, hours)],
            rows,
            detail=True,
        )
