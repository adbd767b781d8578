"""Intermediate files of the user's own, which a case names in fg_name or constants_name."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path

from wrfwind.base.errors import Problem
from wrfwind.cases.model import Case
from wrfwind.forcing.coverage import describe_times
from wrfwind.forcing.intermediate import PREFIX, PRESSURE_PREFIX, dated
from wrfwind.templates.namelists import columns

MEAN_TEMPERATURE = "TAVGSFC"  # avg_tsfc.exe makes it, and real.exe gives it to lakes
_KEY = ("namelist", "wps", "metgrid")


def beside_case(case: Case, name: str) -> Path:
    return case.source.path.absolute().parent / Path(name).expanduser()


def own_prefixes(case: Case, times: Sequence[dt.datetime]) -> list[Path]:
    """Those of fg_name that have files. The rest were prefixes of the user's earlier ungrib runs."""
    prefixes = (beside_case(case, name) for name in _foreign_prefixes(case))
    return [prefix for prefix in prefixes if any(dated(prefix, time).is_file() for time in times)]


def own_constants(case: Case) -> list[Path]:
    made = MEAN_TEMPERATURE if wants_mean_temperature(case) else None
    return [beside_case(case, name) for name in _names(case, "constants_name") if name != made]


def wants_mean_temperature(case: Case) -> bool:
    return (
        MEAN_TEMPERATURE in _names(case, "constants_name")
        and not beside_case(case, MEAN_TEMPERATURE).exists()
    )


def extras_problems(case: Case, times: Sequence[dt.datetime]) -> Iterator[Problem]:
    for name in _foreign_prefixes(case):
        prefix = beside_case(case, name)
        missing = [time for time in times if not dated(prefix, time).is_file()]
        if len(missing) == len(times) and "/" not in name:
            message = f"fg_name {name!r} is left out for ERA5: there is no {dated(prefix, times[0])}."
            cure = "Remove it, or give the path and prefix of intermediate files that you made."
            yield Problem("warning", (*_KEY, "fg_name"), message, cure)
        elif missing:
            message = f"fg_name {name!r} has no file for {describe_times(missing)}."
            yield Problem(
                "error", (*_KEY, "fg_name"), message, f"Make {dated(prefix, missing[0])} and the rest."
            )
    for path in own_constants(case):
        if not path.is_file():
            cure = "Give its path from the case file's folder, or remove it."
            yield Problem("error", (*_KEY, "constants_name"), f"There is no file {path}.", cure)


def _foreign_prefixes(case: Case) -> list[str]:
    return [name for name in _names(case, "fg_name") if name not in (PREFIX, PRESSURE_PREFIX)]


def _names(case: Case, key: str) -> list[str]:
    value = case.namelist.wps.get("metgrid", {}).get(key)
    return [str(name).removeprefix("./") for name in columns(value) if name]
