"""What was asked for, and the names of what is drawn."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from matplotlib.figure import Figure

from wrfwind.base.errors import InputError, suggest
from wrfwind.base.words import listed
from wrfwind.observations.quality.control import Quality
from wrfwind.postproc.columns import SURFACE
from wrfwind.report.atlas_view import AtlasView
from wrfwind.report.evidence import Evidence
from wrfwind.validation.observed import station_quality
from wrfwind.validation.result import Validation

# Each figure's name, and the call that draws it. Nothing is drawn until every kind has been planned.
Drawings = dict[str, Callable[[], Figure]]
Panel = TypeVar("Panel")


class NoData(InputError):
    """The case lacks what a kind of figure shows. That is an error only if the kind was asked for."""


@dataclass(frozen=True)
class FigureRequest(Evidence):
    model: str | None = None
    height: float | None = None
    hours: tuple[int, int] = (13, 18)

    def __post_init__(self) -> None:
        if not all(hour in range(24) for hour in self.hours):
            raise InputError("--hours is out of range.", "Give the first and last hour, each from 0 to 23.")
        heights = sorted({SURFACE, *self.case.atlas.heights})
        if self.height not in (None, *heights):
            cure = f"It has {listed([f'{each:g}' for each in heights])} m. Add more under atlas.heights."
            raise InputError(f"The atlas has no height of {self.height:g} m.", cure, self.case.source.path)

    def height_of(self, variable: str) -> float:
        return self.height or (self.hub_height if variable.startswith("wpd") else SURFACE)

    @property
    def reference(self) -> AtlasView:
        """The model that others are compared with, and whose domain the maps show."""
        if self.model in self.simulated:
            return self.simulated[self.model]
        if self.model is not None:
            raise InputError(f"There is no WRF atlas of {self.model}.", suggest(self.model, self.simulated))
        if self.featured is None:
            raise NoData("There is no WRF output yet.", "See `wrfwind status`.")
        return self.featured

    @property
    def scored(self) -> Validation:
        if not isinstance(self.validation, Validation):
            raise NoData(self.validation.problem, self.validation.cure)
        return self.validation

    @cached_property
    def measured(self) -> dict[str, Quality]:
        """Each station's whole record, cleaned."""
        stations = [station for station in self.case.stations if station.files]
        if not stations:
            raise NoData("No station has files.", "Name them under each station's `files`.")
        return {station.name: station_quality(self.case, station) for station in stations}

    def station_slug(self, name: str) -> str:
        """Such as 2-puerto-bolivar. The number keeps apart names that differ only in signs."""
        names = [station.name for station in self.case.stations]
        return f"{names.index(name) + 1}-{slug(name)}".rstrip("-") if name in names else slug(name)


def slug(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower())[:40].strip("-")


def in_parts(panels: dict[str, Panel], most: int) -> dict[str, dict[str, Panel]]:
    """Panels shared out over as many figures as they need, by the ending of each figure's name."""
    items = list(panels.items())
    parts = [dict(items[start : start + most]) for start in range(0, len(items), most)]
    return {f"part{number}" if len(parts) > 1 else "": part for number, part in enumerate(parts, 1)}
