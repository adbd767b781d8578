"""Runs every check, and gathers what they find."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError, Key, Problem
from wrfwind.base.exports import plain
from wrfwind.cases.geometry import grids
from wrfwind.cases.grid import Grid
from wrfwind.cases.loading import CaseLike, load_case, sound_part
from wrfwind.cases.matrix import runs
from wrfwind.cases.model import Case
from wrfwind.cases.source import SettingsError, Source, problems_of
from wrfwind.checks.cluster import cluster_problems
from wrfwind.checks.estimate import Estimate, estimate
from wrfwind.checks.forcing import forcing_problems
from wrfwind.checks.settings import settings_problems
from wrfwind.forcing.store import download_bytes


@dataclass
class CheckResult:
    source: Source
    case: Case | None = None
    problems: list[Problem] = field(default_factory=list)
    domains: list[Grid] = field(default_factory=list)
    estimate: Estimate | None = None

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    def to_dict(self) -> dict[str, Any]:
        """The document that `wrfwind check --json` prints."""
        sizes = ("name", "parent", "ratio", "i_parent_start", "j_parent_start", "e_we", "e_sn", "spacing_m")
        domains = [
            {name: getattr(grid, name) for name in sizes} | {"corners": grid.corners()}
            for grid in self.domains
        ]
        problems = [
            {
                "severity": problem.severity,
                "message": self.source.describe(problem),
                "line": self.source.line(problem.key),
                "cure": problem.cure,
            }
            for problem in self.problems
        ]
        return dict(plain({"domains": domains, "problems": problems, "estimate": self.estimate}))


def check_case(case: CaseLike) -> CheckResult:
    """Every problem of a case, its domains, and what it would cost. Mistakes are returned, not raised."""
    try:
        result = _check(load_case(case))
    except SettingsError as error:
        result = _check_the_rest(error)
    except InputError as error:
        assert not isinstance(case, Case)
        if error.file == Path(case):
            line = int(error.place.removeprefix("line ") or 1)
            problem = Problem("error", (), error.problem, error.cure)
        else:  # in a file that the case names
            line, problem = 1, error.as_problem(())
        result = CheckResult(Source(Path(case), {(): line}), problems=[problem])
    result.problems.sort(key=lambda problem: (problem.severity, result.source.line(problem.key)))
    return result


def require_sound(case: CaseLike) -> CheckResult:
    result = check_case(case)
    if result.errors:
        raise SettingsError(result.source, result.errors)
    return result


def _check_the_rest(error: SettingsError) -> CheckResult:
    """A misspelt key must not hide the mistakes behind it, nor invent any through its own absence."""
    rest, removed = sound_part(error)
    result = _check(rest) if rest else CheckResult(error.source)
    kept = [each for each in result.problems if not any(each.key[: len(key)] == key for key in removed)]
    if any(key[0] in ("months", "dates", "projection", "existing_runs") for key in removed):
        kept = [each for each in kept if each.key not in (("months",), ("domains",))]
    return CheckResult(error.source, None, error.problems + kept, result.domains)


def _check(case: Case) -> CheckResult:
    result = CheckResult(case.source, case)
    result.problems, rendered = settings_problems(case)
    with contextlib.suppress(SettingsError):  # reported already
        result.domains = grids(case)
    if case.existing_runs:
        result.problems += _attempt(forcing_problems, case, ("forcing",))
    elif rendered:
        sound = case if not result.errors else case.model_copy(update={"variants": {}})
        result.problems += _attempt(forcing_problems, sound, ("forcing",))
        result.problems += _attempt(cluster_problems, sound, ("cluster",))
        if sound is case:
            result.estimate = estimate(runs(case), rendered, download_bytes(case))
    return result


def _attempt(check: Callable[[Case], list[Problem]], case: Case, key: Key) -> list[Problem]:
    try:
        return check(case)
    except InputError as error:
        return problems_of(error, key)
