"""The offline library: the data files of windpowerlib and turbine-models. Neither package is imported."""

import csv
import difflib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import yaml

from wrfwind.base.arguments import as_list
from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError
from wrfwind.base.words import counted, listed
from wrfwind.observations.turbines.checks import checked_curve
from wrfwind.wind.power_curve import PowerCurve

_OEDB = "OpenEnergy Database turbine library, as shipped in windpowerlib (MIT licence)"
_NREL = "NREL's Wind Turbine Power Curve Archive, as shipped in turbine-models (BSD 3-Clause licence)"
_SIZES = ("rated_power_kw", "rotor_diameter", "cut_in", "cut_out")

Entry = tuple[PowerCurve, set[str]]  # a curve, and the names that it answers to


class TurbineList(Displayed, list[dict[str, Any]]):
    def brief(self) -> Brief:
        rows = [[row["name"], *(f"{row[key]:g}" for key in _SIZES)] for row in self]
        headings = ["Name", "Rated power (kW)", "Rotor (m)", "Cut-in (m/s)", "Cut-out (m/s)"]
        return Brief(f"The search found {counted(len(self), 'turbine')}.", headings, rows)


def search_turbines(query: str | Iterable[str] = "") -> TurbineList:
    """Search the library of power curves. It needs no network.

    Parameters
    ----------
    query : str or list of str, optional
        Words that a turbine's name must all contain, in any letter case. The default finds every turbine.

    Returns
    -------
    list of dict
        For each turbine: `name`, `rated_power_kw`, `rotor_diameter` (m), `cut_in` and `cut_out` (m/s), and
        the `source` of its curve. The list shows itself as a table. `assess_site` takes it as `turbine`.

    Examples
    --------
    >>> [turbine["rated_power_kw"] for turbine in wrfwind.search_turbines("vestas 117")]
    [3300.0, 3450.0, 3600.0]
    """
    words = [_key(word) for word in " ".join(map(str, as_list(query))).split()]
    return TurbineList(
        describe_turbine(curve)
        for curve, names in _library()
        if "".join(words) in names or all(any(word in name for name in names) for word in words)
    )


def describe_turbine(curve: PowerCurve) -> dict[str, Any]:
    return {
        "name": curve.name,
        "rated_power_kw": curve.rated_power / 1e3,
        "rotor_diameter": curve.rotor_diameter,
        "cut_in": curve.cut_in,
        "cut_out": curve.cut_out,
        "source": curve.source,
    }


def library_turbine(name: str) -> PowerCurve:
    """The one turbine that has this name or, failing that, the one that a search for it finds."""
    curves = {curve.name: curve for curve, _ in _library()}
    found = [curve.name for curve, names in _library() if _key(name) in names]
    found = found or [turbine["name"] for turbine in search_turbines(name)]
    if len(found) == 1:
        return curves[found[0]]
    if found:
        raise InputError(f"{len(found)} turbines match {name!r}: {listed(found, 9)}.", "Give one full name.")
    by_key = {key: curve.name for curve, names in _library() for key in names}
    near = "".join(
        f"Did you mean {by_key[key]}? " for key in difflib.get_close_matches(_key(name), by_key, 1)
    )
    raise InputError(f"No file or turbine is named {name!r}.", f"{near}`wrfwind turbines` lists the library.")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@cache
def _library() -> list[Entry]:
    return sorted([*_commercial(), *_references()], key=lambda entry: entry[0].name.lower())


def _commercial() -> Iterator[Entry]:
    folder = Path(str(distribution("windpowerlib").locate_file("windpowerlib/oedb")))
    facts = {row["turbine_type"]: row for row in _rows(folder / "turbine_data.csv")}
    for row in _rows(folder / "power_curves.csv"):
        model = row.pop("turbine_type")
        fact = facts[model]
        maker, rated = fact["manufacturer"].split("/")[0], float(fact["nominal_power"])
        cited = fact["source"].strip()
        curve = checked_curve(
            f"{maker} {model}",
            [(float(speed), float(watts)) for speed, watts in row.items() if watts],
            source=f"{_OEDB}{', from ' + cited if cited else ''}",
            rated_power=rated,
            rotor_diameter=float(fact["rotor_diameter"]),
        )
        # Makers write V117/3450 as V117-3.45 MW, and V80/2000 as V80-2.0 MW.
        in_megawatts = re.sub(r"(?<=/)\d{3,}", lambda kilowatts: str(int(kilowatts[0]) / 1e3), model)
        models = {model, in_megawatts, f"{in_megawatts} MW", fact["name"] or model}
        yield curve, {_key(prefix + name) for name in models for prefix in ("", maker)}


def _references() -> Iterator[Entry]:
    folder = Path(str(distribution("turbine-models").locate_file("turbine_models")))
    for path in folder.glob("specs/*/*.yaml"):
        fact = yaml.safe_load(path.read_text(encoding="utf-8"))
        rows = [row for row in _rows(folder / "data" / fact["power_curve_file"]) if row.get("Power [kW]")]
        if rows:  # the others are normalised, and have no size
            curve = checked_curve(
                path.stem.replace("_", " "),
                [(float(row["Wind Speed [m/s]"]), 1e3 * float(row["Power [kW]"])) for row in rows],
                source=_NREL,
                rated_power=1e3 * fact["rated_power"],
                rotor_diameter=fact["rotor_diameter"],
            )
            yield curve, {_key(path.stem), _key(path.stem.rsplit("_", 1)[0].replace("Reference", ""))}


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
