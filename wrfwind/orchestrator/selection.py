"""Choosing runs by name."""

import fnmatch
from collections.abc import Sequence

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError, suggest
from wrfwind.cases.matrix import Run, runs
from wrfwind.cases.model import Case

Only = str | Sequence[str] | None


def select_runs(case: Case, only: Only) -> list[Run]:
    """The runs that any pattern names: by model (YSU), period (2014-06), both (YSU/2014-06), or wildcard."""
    every = runs(case)
    patterns = [part.strip() for each in as_list(only) for part in str(each).split(",")]
    for pattern in patterns:
        if not any(_matches(run, pattern) for run in every):
            names = {name: None for run in every for name in (run.model, run.period.name, run.name)}
            cure = suggest(pattern, names) or "`wrfwind status` lists the names that --only takes."
            raise InputError(f"No run is named {pattern!r}.", cure, case.source.path)
    return [run for run in every if not patterns or any(_matches(run, pattern) for pattern in patterns)]


def _matches(run: Run, pattern: str) -> bool:
    month = [run.period.month, f"{run.model}/{run.period.month}"] if run.period.month else []
    names = (run.name, run.model, run.period.name, *month)
    return any(fnmatch.fnmatchcase(name.lower(), pattern.lower()) for name in names)
