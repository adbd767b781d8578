"""What an atlas is asked to hold."""

import os
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wrfwind.base.arguments import as_list, as_path
from wrfwind.base.errors import InputError, suggest
from wrfwind.cases.atlas import LAYER_NAMES, Section
from wrfwind.cases.model import Case
from wrfwind.observations.turbines import load_turbine
from wrfwind.postproc import kept
from wrfwind.postproc.columns import checked_heights, checked_interpolation
from wrfwind.wind.power_curve import PowerCurve

MAX_SECTIONS = 100
USUAL_DIAMETER = 120.0  # m
INSTALL_WRF_PYTHON = (
    "Install wrf-python from conda-forge, and give that environment's python with --wrf-python."
)


@dataclass(frozen=True)
class Recipe:
    heights: tuple[float, ...] = (100.0,)
    interpolation: str = "log"
    utc_offset: float = 0.0
    turbine: PowerCurve | None = None
    sections: tuple[Section, ...] = ()
    diagnostics: tuple[str, ...] = ()
    wrf_python: str = ""  # the interpreter that computes the diagnostics
    layers: tuple[str, ...] = ()
    required: tuple[
        str, ...
    ] = ()  # the layers that are refused, not left out, if the output cannot give them
    rotor_diameter: float | None = None

    @classmethod
    def of(cls, case: Case | None, **asked: Any) -> "Recipe":
        """The case's settings or the defaults, except for those that are asked for and not None."""
        given = {"utc_offset": case.utc_offset, **dict(case.atlas)} if case else {}
        given |= {name: value for name, value in asked.items() if value is not None}
        recipe = cls(
            **{name: check(given[name]) for name, check in _CHECKS.items() if given.get(name) is not None}
        )
        if (named := asked.get("layers")) is not None:
            recipe = replace(recipe, required=tuple(as_list(named)))
        return (
            replace(recipe, wrf_python=_interpreter(asked.get("wrf_python")))
            if recipe.diagnostics
            else recipe
        )

    @property
    def key(self) -> str:
        """Equal for recipes that give equal sums. Cached files are named by it, so it must never change."""
        parts: list[Any] = [self.heights, self.interpolation, float(self.utc_offset), self.diagnostics]
        parts += [[section.lat, section.start, section.end, section.hour] for section in self.sections]
        if curve := self.turbine:
            parts += [curve.speeds.tolist(), curve.watts.tolist(), curve.rated_power, curve.density]
        if self.layers:
            parts += [self.layers, self.diameter if "veer" in self.layers else None]
        return kept.digest(parts)

    @property
    def diameter(self) -> float:
        """Of the rotor, in m."""
        return float(self.rotor_diameter or (self.turbine and self.turbine.rotor_diameter) or USUAL_DIAMETER)


def _layers(given: Any) -> tuple[str, ...]:
    for name in (names := as_list(given)):
        if name not in (*LAYER_NAMES, "all"):
            raise InputError(f"There is no layer {name}.", suggest(str(name), [*LAYER_NAMES, "all"]))
    return tuple(name for name in LAYER_NAMES if name in names or "all" in names)


def _rotor_diameter(metres: float) -> float:
    if not 10 <= metres <= 500:
        raise InputError(f"No rotor is {metres:g} m across.", "Set --rotor-diameter between 10 and 500.")
    return metres


def _diagnostics(names: Any) -> tuple[str, ...]:
    for name in (found := tuple(sorted(set(as_list(names))))):
        if not re.fullmatch(r"[A-Za-z]\w{0,60}", name, re.ASCII):
            raise InputError(f"{name!r} is not a diagnostic's name.", "Use one of getvar's, such as slp.")
    return found


def _interpreter(given: str | os.PathLike[str] | None) -> str:
    wanted = as_path(given or os.environ.get("WRFWIND_WRF_PYTHON") or sys.executable)
    if not (found := shutil.which(wanted)):
        raise InputError("There is no such program.", INSTALL_WRF_PYTHON, wanted)
    return str(Path(found).absolute())


def _utc_offset(hours: float) -> float:
    if not -12 <= hours <= 14:
        raise InputError(f"No time zone is {hours:g} hours from UTC.", "Set --utc-offset between -12 and 14.")
    return hours


def _sections(given: Any) -> tuple[Section, ...]:
    if len(listed := as_list(given)) > MAX_SECTIONS:
        raise InputError(f"There are {len(listed)} sections.", f"Give at most {MAX_SECTIONS} at a time.")
    return tuple(map(_section, listed))


def _section(keys: Any) -> Section:
    try:
        return Section.model_validate(keys)
    except ValidationError as error:
        why = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(f"The section {keys} is not possible.", f"{why}.") from None


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "heights": checked_heights,
    "interpolation": checked_interpolation,
    "utc_offset": _utc_offset,
    "turbine": lambda given: (
        given if isinstance(given, PowerCurve) else load_turbine(given) if given else None
    ),
    "sections": _sections,
    "diagnostics": _diagnostics,
    "layers": _layers,
    "rotor_diameter": _rotor_diameter,
}
