"""A validation's tables for a paper. They need the booktabs and longtable packages."""

import re
from collections.abc import Iterable

import pandas as pd

from wrfwind.observations.quality.control import FLAGS
from wrfwind.validation.result import Validation

# A table's caption, and the heading and decimals of each column shown. Text has no decimals.
_KEY = {
    "station": ("Station", None),
    "height": ("$z$ (m)", "g"),
    "month": ("Month", None),
    "model": ("Model", None),
}
_PLACE = {name: _KEY[name] for name in ("station", "height", "model")}
_LAYER = {
    "station": _KEY["station"],
    "height": ("From (m)", "g"),
    "top": ("To (m)", "g"),
    "model": _KEY["model"],
}
_LAYOUTS: dict[str, tuple[str, dict[str, tuple[str, str | None]]]] = {
    "ranking": (
        "Models by RMSE of wind speed (m/s), and each one's gap to the best, with confidence limits.",
        {"rank": ("Rank", "d"), "model": ("Model", None)}
        | {"rmse": ("RMSE", ".2f"), "rmse_low": ("from", ".2f"), "rmse_high": ("to", ".2f")}
        | {"gap": ("Gap", ".2f"), "gap_low": ("from", ".2f"), "gap_high": ("to", ".2f")},
    ),
    "scores": (
        "Scores of wind speed on the full series, in m/s. FB is the fractional bias.",
        _KEY
        | {"n": ("$n$", "d"), "bias": ("Bias", ".2f"), "fractional_bias": (r"FB (\%)", ".1f")}
        | {"rmse": ("RMSE", ".2f")}
        | {"std": (r"$\sigma$", ".2f"), "crmsd": ("cRMSD", ".2f"), "r": ("$r$", ".2f")},
    ),
    "wins": (
        "How often each model is best on the mean diurnal cycle.",
        {name: _KEY[name] for name in ("model", "month")}
        | {"std": (r"$\sigma$", "d"), "crmsd": ("cRMSD", "d")}
        | {"r": ("$r$", "d"), "total": ("Total", "d"), "contests": ("Contests", "d")},
    ),
    "windows": (
        "Bias and fractional bias of the mean diurnal cycle, by hours of local standard time.",
        _KEY
        | {"window": ("Hours", None), "bias": ("Bias (m/s)", ".2f"), "fractional_bias": (r"FB (\%)", ".1f")},
    ),
    "weibull": (
        "Weibull fits, and their differences from the observed fit in percent.",
        _KEY
        | {"k": ("$k$", ".2f"), "c": ("$c$ (m/s)", ".2f"), "k_error": (r"$\Delta k$", ".0f")}
        | {"c_error": (r"$\Delta c$", ".0f"), "mean_error": (r"$\Delta$mean", ".0f")}
        | {"variance_error": (r"$\Delta$var", ".0f"), "skewness_error": (r"$\Delta$skew", ".0f")},
    ),
    "diurnal": (
        "Mean diurnal cycles in m/s, by hour of local standard time.",
        _KEY | {"hour": ("Hour", "d"), "speed": ("Speed", ".2f"), "u": ("$u$", ".2f"), "v": ("$v$", ".2f")},
    ),
    "coverage": (
        "Records kept by quality control, left out by it, and paired with the models.",
        {name: _KEY[name] for name in ("station", "month")}
        | {"coverage": ("Coverage", ".2f")}
        | {name: (name.title(), "d") for name in ("records", *FLAGS, "paired")},
    ),
    "profile": (
        "Scores of wind speed by height, in m/s. The squares of bias, amplitude and phase add up to RMSE's.",
        _PLACE
        | {
            "n": ("$n$", "d"),
            "rmse": ("RMSE", ".2f"),
            "bias": ("Bias", ".2f"),
            "amplitude": ("Amplitude", ".2f"),
        }
        | {"phase": ("Phase", ".2f"), "r": ("$r$", ".2f"), "emd": ("EMD", ".2f")},
    ),
    "shear": (
        "The shear exponent, and veer in degrees per 100 m, each with the RMSE of its single values.",
        _LAYER
        | {"n": ("$n$", "d"), "shear": (r"$\alpha$", ".3f"), "shear_rmse": ("RMSE", ".3f")}
        | {"veer": ("Veer", ".1f"), "veer_rmse": ("RMSE", ".1f")},
    ),
    "diurnal_shear": (
        "The shear exponent, and veer in degrees per 100 m, by hour of local standard time.",
        _LAYER
        | {"hour": ("Hour", "d"), "n": ("$n$", "d"), "shear": (r"$\alpha$", ".3f"), "veer": ("Veer", ".1f")},
    ),
    "energy": (
        "One turbine's energy over the paired times, from the speed at the hub and across the rotor.",
        _PLACE
        | {"turbine": ("Turbine", None), "basis": ("Speed", None), "speed": ("Mean (m/s)", ".2f")}
        | {"energy_mwh": ("MWh", ".1f"), "energy_error": (r"Error (\%)", ".1f")},
    ),
    "conditions": (
        "Scores of wind speed in m/s, by condition. The limits allow for the number of classes.",
        {
            "condition": ("Condition", None),
            "class": ("Class", None),
            "model": _KEY["model"],
            "n": ("$n$", "d"),
        }
        | {"days": ("Days", "d"), "bias": ("Bias", ".2f"), "rmse": ("RMSE", ".2f")}
        | {"rmse_low": ("from", ".2f"), "rmse_high": ("to", ".2f"), "certainty": ("Lead", None)},
    ),
}
_ESCAPES = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    **{letter: "{" + letter + "}" for letter in "[]*`"},  # after \\ these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
}


def escape(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", text.translate(str.maketrans(_ESCAPES)))


def latex_tables(validation: Validation, names: Iterable[str]) -> str:
    tables = [_table(validation, name) for name in names]
    return "\n".join(["% Needs \\usepackage{booktabs,longtable}\n", *tables])


def _table(validation: Validation, name: str) -> str:
    caption, columns = _LAYOUTS[name]
    remarks = [caption]
    if name == "ranking":
        remarks.append(validation.verdict)
    elif validation.reference == "ERA5":
        remarks.append("The reference is ERA5.")
    if validation.synthetic:
        remarks.append(f"Synthetic: {validation.synthetic}")
    rows = [
        " & ".join(_cell(row[column], form) for column, (_, form) in columns.items()) + r" \\"
        for row in getattr(validation, name).to_dict("records")
    ]
    headings = [r"\toprule", " & ".join(heading for heading, _ in columns.values()) + r" \\", r"\midrule"]
    alignment = "".join("r" if form else "l" for _, form in columns.values())
    return "\n".join(
        [
            r"{\footnotesize\setlength{\tabcolsep}{2.5pt}",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{escape(' '.join(remarks))}}} \\",
            *headings,
            r"\endfirsthead",
            *headings,
            r"\endhead",
            *rows,
            r"\bottomrule",
            "\\end{longtable}}\n",
        ]
    )


def _cell(value: object, form: str | None) -> str:
    if form is None:
        return escape(str(value))
    return "--" if pd.isna(value) else f"${value:{'z' * form.endswith('f')}{form}}$"
