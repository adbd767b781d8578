"""The losses and uncertainties behind P50 to P90: their defaults, and a user's changes to them."""

import difflib
import math
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import InputError
from wrfwind.base.files import write_text
from wrfwind.cases.fields import Label, Settings
from wrfwind.cases.source import Source, load_settings, validate_settings

SAM = "NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1"
DTU = "DTU's default uncertainty table in windkit 2.2"


class Allowance(NamedTuple):
    percent: float | None  # None if it follows from the record
    source: str


def _lost(what: str, *parts: float) -> Allowance:
    return Allowance(round(100 - 100 * math.prod(1 - part / 100 for part in parts), 2), f"{SAM}: {what}")


def dtu(what: str, *parts: float) -> Allowance:
    return Allowance(round(math.hypot(*parts), 2), f"{DTU}: {what}")


DEFAULTS: dict[str, dict[str, Allowance]] = {
    "losses": {
        "own_wakes": Allowance(0, "One turbine has none. For a farm, take them from a wake model"),
        "other_farms_wakes": _lost("external wakes", 1.1),
        "availability": _lost("turbine, grid and balance of plant", 3.58, 1.5, 0.5),
        "electrical": _lost("efficiency and own consumption", 1.91, 0.1),
        "turbine_performance": _lost("power curve, performance and hysteresis", 1.7, 1.1, 0.81, 0.4),
        "environment": _lost("degradation, weather and icing", 1.8, 0.4, 0.21),
        "curtailment": _lost("for permits, loads and the grid", 1.0, 0.99, 0.84),
    },
    "speed_uncertainties": {
        "wind_data": Allowance(None, "It depends on whether the wind is measured or modelled"),
        "long_term_correction": Allowance(None, "It counts if --era5 corrects the record"),
        "vertical_extrapolation": Allowance(None, "It grows with the distance from the record to the hub"),
        "horizontal_extrapolation": Allowance(0, "The turbine is taken to stand where the record was made"),
    },
    "energy_uncertainties": {
        "year_to_year": Allowance(None, "It is the spread of the record's years, if there are five or more"),
        "length_of_record": Allowance(None, "It is year_to_year over the square root of the record's years"),
        "wakes": dtu("wakes and blockage", 1.76),
        "availability": dtu("turbine, balance of plant and grid", 2.5, 1.17, 0.5),
        "electrical": dtu("efficiency", 0.5),
        "turbine_performance": dtu("power curve and performance", 2.0, 0.87, 0.71),
        "environment": dtu("degradation", 0.25),
    },
}
_ABOUT = {
    "losses": "Each takes its share of the energy that the others leave.",
    "speed_uncertainties": "Standard deviations of the mean speed. The power curve turns them into energy.",
    "energy_uncertainties": "Standard deviations of the energy. Only year_to_year shrinks over the lifetime.",
}
Percents = Annotated[dict[Label, Annotated[float, Field(ge=0, lt=100)]] | None, Field(max_length=100)]


class LossFile(Settings):
    format: Literal[1, "1"] = 1
    losses: Percents = None
    speed_uncertainties: Percents = None
    energy_uncertainties: Percents = None


Changes = dict[str, dict[str, Allowance]]


def loss_changes(given: PathLike | Mapping[str, Any] | None) -> Changes:
    """The rows of a user's table that differ from the defaults."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        table = validate_settings(dict(given), LossFile, source := Source(Path("losses")))
    else:
        table, source = load_settings(as_path(given), LossFile)
    changes: Changes = {}
    for group, defaults in DEFAULTS.items():
        for name, percent in (getattr(table, group) or {}).items():
            if name not in defaults and (near := difflib.get_close_matches(name.lower(), defaults, 1, 0.8)):
                cure = f"To change that row, write {near[0]}. To add a row, give it a name that differs more."
                place = f"line {source.line((group, name))}" if source.lines else ""
                raise InputError(f"{name} would count beside {near[0]}.", cure, source.path, place)
            if name not in defaults or percent != defaults[name].percent:
                changes.setdefault(group, {})[name] = Allowance(percent, f"Given in {source.path.name}")
    return changes


def write_loss_table(target: Path, changes: Changes) -> Path:
    lines = [
        "# Losses and uncertainties for `wrfwind site --losses`. Every number is in percent: 5 is 5%.",
        "# Change a number, add a row, or set one to 0. A row that is left out keeps its default.",
        "format: 1",
    ]
    for group, defaults in DEFAULTS.items():
        lines += ["", f"# {_ABOUT[group]}", f"{group}:"]
        for name, (percent, source) in (defaults | changes.get(group, {})).items():
            computed = ". wrfwind computes it, unless you give a number" if percent is None else ""
            text = "".join(filter(str.isprintable, f"{source}{computed}."))
            lines += textwrap.wrap(text, 110, initial_indent="  # ", subsequent_indent="  # ")
            lines.append(f"  # {name}:" if percent is None else f"  {name}: {percent:g}")
    return write_text(target, "\n".join(lines) + "\n")
