"""Tables of the record beside ERA5, and of the reference year."""

from collections.abc import Iterator

from wrfwind.report.page import number
from wrfwind.report.site.cells import ShownTable, change
from wrfwind.report.site.wind_tables import MONTH_NAMES
from wrfwind.site.assessment import Summary

_UNITS = {"speed": "m/s", "direction": "°", "temperature": "K", "pressure": "Pa"}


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
    yield ShownTable("The reference year's months", ["", *MONTH_NAMES], rows, f"Weights: {weights}.")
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
