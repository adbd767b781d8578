"""Tables of the wind: at the record's height, at the hub, in ERA5 and in the reference year."""

import calendar
from collections.abc import Iterator

from wrfwind.report.page import number, percent
from wrfwind.report.site.cells import ShownTable, change, significant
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
_MONTHS = list(calendar.month_abbr)[1:]
_UNITS = {"speed": "m/s", "direction": "°", "temperature": "K", "pressure": "Pa"}


def wind_tables(site: Summary) -> Iterator[ShownTable]:
    own, fits = site["statistics"], site["weibull"]
    rows = [[f"Speed at {own['height']:g} m (m/s)", *_spread(own, 2)]]
    turbulence = [
        (name, found) for key, name in TURBULENCE.items() if (found := (site["turbulence"] or {}).get(key))
    ]
    rows += [[f"Turbulence intensity, {name.lower()}", *_spread(found, 3)] for name, found in turbulence]
    yield ShownTable("Statistics", ["", "Values", *_SPREAD.values()], rows, _about_statistics(site))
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
    yield ShownTable(
        f"Weibull fits at {own['height']:g} m",
        ["Fit", "Shape k", "Scale c (m/s)"],
        rows,
        remark if fits["k"] else "",
    )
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
    yield from _sectors(site)
    yield from _cycles(site)


def hub_tables(site: Summary) -> Iterator[ShownTable]:
    hub, duration = site["hub"], site["duration"]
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
        *(number(hub["weibull"][key], 2) for key in "kc"),
    ]
    remark = f"Speed: {hub['speed_method']}. Density: {hub['density_method']}."
    yield ShownTable(
        "Means of the year" if site["coverage"]["annual"] else "Means of the record", headings, [row], remark
    )
    curves = {name: duration[key]["wpd"] for key, name in SEASONS.items() if duration[key]}
    curves |= {"ERA5": site["era5"]["duration_wpd"]} if site["era5"] else {}
    rows = [
        [name, *(number(wpd[duration["percent"].index(share)]) for share in TABLE_PERCENTS)]
        for name, wpd in curves.items()
    ]
    windy = ", ".join(_MONTHS[month - 1] for month in (duration["windy"] or {}).get("months", []))
    title = f"Wind power density (WPD) at {duration['height']:g} m exceeded for a share of the time (W/m²)"
    yield ShownTable(
        title,
        ["", *(f"{share}%" for share in TABLE_PERCENTS)],
        rows,
        windy and f"The windy season is {windy}.",
    )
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


def era5_tables(site: Summary) -> Iterator[ShownTable]:
    if skill := site["era5"]:
        headings = ["Height", "Pairs", "Record (m/s)", "ERA5 (m/s)", "Bias", "RMSE (m/s)", "RMSE", "r"]
        row = [f"{skill['height']:g} m", number(skill["pairs"]), number(skill["record_mean"], 2)]
        row += [number(skill["era5_mean"], 2), change(skill["bias_percent"]), number(skill["rmse"], 2)]
        row += [change(skill["rmse_percent"], signed=False), number(skill["r"], 2)]
        yield ShownTable(
            "ERA5 against the record",
            headings,
            [row],
            f"ERA5's speed at that height: {skill['speed_method']}.",
        )
    if found := site["long_term"]:
        errors = found["held_back"]
        headings = [
            "ERA5",
            "Record (m/s)",
            "Long term (m/s)",
            "WPD (W/m²)",
            "Held-back error",
            "Without ERA5",
        ]
        row = [f"{found['start'][:4]}–{found['end'][:4]}", number(found["measured_speed_mean"], 2)]
        row += [number(found["speed_mean"], 2), number(found["wpd_mean"])]
        row += [
            change(errors[key], signed=False) for key in ("speed_error_percent", "uncorrected_error_percent")
        ]
        remark = (
            f"Each of {errors['blocks']} blocks of the record was held back and predicted from the others. "
            "The errors are of a block's mean speed; for single hours the RMSE is "
            f"{number(errors['rmse'], 2)} m/s."
        )
        title = f"Long-term correction at {found['height']:g} m" + (
            " (indicative)" if found["indicative"] else ""
        )
        yield ShownTable(title, headings, [row], remark)


def reference_tables(site: Summary) -> Iterator[ShownTable]:
    if not (found := site["reference_year"]):
        return
    sides = {"Long term": found["long_term"], "Reference year": found["reference"]}
    rows = [["Year", *(month[:4] for month in found["months"])]]
    rows += [
        [f"{name} (m/s)", *(number(v, 2) for v in side["by_month"]["speed"])] for name, side in sides.items()
    ]
    weights = ", ".join(f"{name} {weight:.2f}" for name, weight in found["weights"].items())
    yield ShownTable("The reference year's months", ["", *_MONTHS], rows, f"Weights: {weights}.")
    rows = [
        [
            name,
            number(side["speed_mean"], 2),
            *(number(side["weibull"][key], 2) for key in "kc"),
            number(side["wpd_standard_air"]),
        ]
        for name, side in sides.items()
    ]
    headings = ["", "Speed (m/s)", "k", "c (m/s)", "WPD in standard air (W/m²)"]
    yield ShownTable(f"The reference year at {found['height']:g} m", headings, rows)
    rows = [
        [
            f"{name.capitalize()} ({_UNITS[name]})",
            number(e["mae"], 2),
            number(e["rmse"], 2),
            change(e["mpe"]),
            change(e["mape"], signed=False),
        ]
        for name, e in found["errors"].items()
    ]
    yield ShownTable("Errors of the reference year's monthly means", ["", "MAE", "RMSE", "MPE", "MAPE"], rows)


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
        f"It is calm (below 0.5 m/s) for {percent(own['calm_share'], 1)} of the time.",
        own["temperature_mean"]
        and f"The mean temperature is {number(own['temperature_mean'] - 273.15, 1)} °C.",
        own["pressure_mean"] and f"The mean pressure is {own['pressure_mean'] / 100:.1f} hPa.",
        logged and f"At 15 m/s the logged turbulence intensity is {logged:.3f}.",
    )
    return " ".join(filter(None, sentences))


def _sectors(site: Summary) -> Iterator[ShownTable]:
    if sectors := site["weibull"]["by_sector"]:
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
    yield ShownTable("Mean speed by month (m/s)", ["", *_MONTHS, "Year"], rows, detail=True)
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
