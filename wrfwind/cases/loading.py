"""Reading a case file."""

import copy
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import Key, Problem
from wrfwind.cases.limits import size_problems
from wrfwind.cases.model import CASE_FORMAT, Case
from wrfwind.cases.source import SettingsError, Source, validate_settings
from wrfwind.cases.weights import weight_problems
from wrfwind.cases.yaml_tree import read_yaml

CaseLike = Case | PathLike
# Runs are compared with each other, so they share their times, stations and analysis.
_NOT_FOR_VARIANTS = (
    *("format", "name", "synthetic", "utc_offset", "months", "dates", "stations", "variants"),
    *("cluster", "atlas", "long_term", "existing_runs", "workdir"),
)


def load_case(case: CaseLike | Mapping[str, Any]) -> Case:
    """Read a case, and check the type and the range of each of its keys.

    Parameters
    ----------
    case : path, mapping or Case
        A case file, or a mapping with the same keys. A mapping may leave out `format`, and counts as a
        file named case.yaml in the current folder. A loaded case is returned as it is.

    Returns
    -------
    Case
        The settings, as attributes that cannot be changed. Every function that takes a case file takes it.

    Examples
    --------
    >>> wrfwind.load_case("demo/case.yaml").schemes
    ['YSU', 'MYJ', 'QNSE']
    >>> wrfwind.load_case({"months": "June 2014", "schemes": "mynn"}).months
    ['2014-06']
    """
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return case_from({"format": CASE_FORMAT, **case}, Source(Path("case.yaml").absolute()))
    data, lines = read_yaml(as_path(case))
    return case_from(data, Source(as_path(case), lines))


def case_from(data: Any, source: Source) -> Case:
    source = Source(source.path, source.lines, data)
    case = validate_settings(data, Case, source)
    case._source = source
    if problems := [*_repeats(case), *_fixed_in_variants(case), *size_problems(case), *weight_problems(case)]:
        raise SettingsError(source, problems)
    return case


def is_case_file(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".yaml", ".yml")


def sound_part(error: SettingsError) -> tuple[Case | None, list[Key]]:
    """The case without the settings that `error` is about, if that leaves one, and the keys removed."""
    data = copy.deepcopy(error.source.data)
    removed: list[Key] = []
    while isinstance(data, dict):
        gone = [_remove(data, problem.key) for problem in error.problems]
        if not set(gone) - set(removed):
            break
        removed += gone
        try:
            return case_from(data | {"format": CASE_FORMAT}, error.source), removed
        except SettingsError as further:
            error = further
    return None, removed


def _remove(data: dict[str, Any], key: Key) -> Key:
    """Remove one key. An item of a list takes the list with it, since the lines of the rest would shift."""
    sections: list[Any] = [data]
    for part in key:
        try:
            sections.append(sections[-1][part])
        except (KeyError, IndexError, TypeError):
            break
    depth = len(sections) - 1
    while depth and not isinstance(sections[depth - 1], dict):
        depth -= 1
    if depth:
        del sections[depth - 1][key[depth - 1]]
    return key[: max(depth, 1)]


def _repeats(case: Case) -> Iterator[Problem]:
    lists: list[tuple[str, Key, str, list[str | None]]] = [
        ("months", (), "month", list(case.months)),
        ("schemes", (), "scheme", list(case.schemes)),
        ("stations", ("name",), "station name", [station.name for station in case.stations]),
        ("stations", ("prefix",), "tslist prefix", [station.prefix for station in case.stations]),
    ]
    for key, inner, what, items in lists:
        seen = set()
        for index, item in enumerate(items):
            if item and item.lower() in seen:
                message = f"The {what} {item} is given twice."
                yield Problem("error", (key, index, *inner), message, "Change or remove one of the two.")
            seen.add((item or "").lower())


def _fixed_in_variants(case: Case) -> Iterator[Problem]:
    for name, changes in case.variants.items():
        for key in changes.keys() & _NOT_FOR_VARIANTS:
            message = f"A variant cannot change {key}, which all runs of a case share."
            yield Problem("error", ("variants", name, key), message, "Put that change in a second case.")
