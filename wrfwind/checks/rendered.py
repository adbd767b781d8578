"""A run's namelists as WPS and WRF will read them, with the way back to the case file."""

from typing import Any

from wrfwind.base.errors import Key, Problem
from wrfwind.cases.geometry import grids
from wrfwind.cases.matrix import Run
from wrfwind.templates.keys import known_keys
from wrfwind.templates.namelists import columns, parse_namelist
from wrfwind.templates.rendering import render_run

FILES = ("namelist.wps", "namelist.input")


class Rendered:
    """Rules read this and not the case, so they hold for overrides and for users' templates too."""

    def __init__(self, run: Run) -> None:
        self.run, self.case, self.grids = run, run.case, grids(run.case)
        self.files = render_run(run)
        self.groups = {file: parse_namelist(self.files[file]) for file in FILES}

    def column(self, name: str, file: str = "namelist.input") -> list[Any]:
        """A key's values. Those of the wrong kind are reported apart, and read here as if left out."""
        known = known_keys(file)[name]
        values = columns(self.groups[file].get(known.group, {}).get(name))
        return values if all(map(known.accepts, values)) else []

    def value(self, name: str, default: Any = None, domain: int = 0) -> Any:
        found = self.column(name)[domain : domain + 1]
        return default if found in ([], [None]) else found[0]

    def minutes(self, name: str, domain: int = 0) -> float:
        """An interval that WRF adds up from a bare key in minutes and its _d, _h, _m and _s forms."""
        units = {f"{name}_d": 1440, f"{name}_h": 60, f"{name}_s": 1 / 60}
        known = known_keys("namelist.input")
        rest = sum(self.value(key, 0, domain) * size for key, size in units.items() if key in known)
        return float((self.value(f"{name}_m", 0, domain) or self.value(name, 0, domain)) + rest)

    def key(self, name: str, otherwise: Key = ("templates",), file: str = "namelist.input") -> Key:
        """The override that set a namelist key, or else the setting of the case behind it."""
        section = file.removeprefix("namelist.")
        overrides = getattr(self.case.namelist, section)
        places = [("namelist", section, group, name) for group in overrides if name in overrides[group]]
        return places[0] if places else otherwise

    def error(self, name: str, otherwise: Key, message: str, cure: str) -> Problem:
        return Problem("error", self.key(name, otherwise), message, cure)

    def warning(self, name: str, otherwise: Key, message: str, cure: str) -> Problem:
        return Problem("warning", self.key(name, otherwise), message, cure)
