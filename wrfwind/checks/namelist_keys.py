"""Keys that WPS or WRF would not know, and values of the wrong kind."""

import difflib
from collections.abc import Iterator
from typing import Any

from wrfwind.base.errors import Key, Problem, suggest
from wrfwind.checks.rendered import FILES, Rendered
from wrfwind.checks.rules import namelist_rule
from wrfwind.templates.keys import NamelistKey, known_keys, registry_keys
from wrfwind.templates.namelists import columns, fortran

_ALLOW = "If your own build of WRF has this key, list it under `namelist: allow`."
# WRF copies d01's value of these to nests that have none, or reads them on d01 alone.
_FINE_FOR_D01_ALONE = {"diff_opt", "km_opt", "specified", "gwd_opt", "xwavenum", "ywavenum", "dx", "dy"}


@namelist_rule
def key_problems(rendered: Rendered) -> Iterator[Problem]:
    wrf_dir = rendered.case.cluster.folder("wrf_dir")
    registry = registry_keys(wrf_dir) if wrf_dir else {}
    allowed = {name.lower() for name in rendered.case.namelist.allow}
    for file in FILES:
        complete = known_keys(file) if file == "namelist.wps" else registry
        known = complete or known_keys(file)
        for group, values in rendered.groups[file].items():
            for name, value in values.items():
                key = rendered.key(name, file=file)
                if name in known and known[name].group == group:
                    yield from _value_problems(key, name, value, known[name], len(rendered.grids))
                elif not allowed & {name, group}:
                    yield _unknown(key, group, name, known, bool(complete))


def _unknown(key: Key, group: str, name: str, known: dict[str, NamelistKey], complete: bool) -> Problem:
    if name in known:
        return Problem("error", key, f"{name} is not a key of &{group}.", f"Move it to {known[name].group}.")
    if near := difflib.get_close_matches(name, known, n=1, cutoff=0.8):
        cure = f"Did you mean {near[0]}, in {known[near[0]].group}? {_ALLOW}"
        return Problem("error", key, f"There is no namelist key {name}.", cure)
    if complete:
        groups = {each.group for each in known.values()}
        cure = _ALLOW if group in groups else f"{suggest(group, sorted(groups))} {_ALLOW}"
        return Problem("error", key, f"There is no namelist key {name} in &{group}.", cure)
    message = f"{name} in &{group} is not a namelist key that wrfwind knows, and WRF stops at an unknown one."
    return Problem(
        "warning", key, message, f"Set `wrf_dir` to check it against your WRF's Registry. {_ALLOW}"
    )


def _value_problems(key: Key, name: str, value: Any, known: NamelistKey, max_dom: int) -> Iterator[Problem]:
    values = columns(value)
    if wrong := [each for each in values if not known.accepts(each)]:
        message = f"{name} takes {known.kind} values, and {fortran(wrong[0])} is not one."
        yield Problem("error", key, message, "Correct the value. Only text goes in quotes.")
    if known.size == "one" and len(values) > 1:
        yield Problem("error", key, f"{name} takes one value, not {len(values)}.", "Give a single value.")
    if known.per_domain and len(values) < max_dom and name not in _FINE_FOR_D01_ALONE:
        message = f"{name} has {len(values)} of {max_dom} columns, so the other domains get WRF's default."
        yield Problem("warning", key, message, "Give one value for each domain.")
