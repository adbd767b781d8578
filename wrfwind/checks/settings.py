"""The checks that need nothing but the case and its templates."""

import dataclasses
from collections.abc import Iterator

from wrfwind.base.errors import InputError, Problem
from wrfwind.cases.geometry import grids
from wrfwind.cases.matrix import Run, periods, variant_case
from wrfwind.cases.model import Case
from wrfwind.cases.source import problems_of
from wrfwind.checks import experiment
from wrfwind.checks.clock_rules import clock_problems
from wrfwind.checks.domains import domain_problems
from wrfwind.checks.namelist_keys import key_problems
from wrfwind.checks.namelist_rules import rule_problems
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.stations import station_problems


def settings_problems(case: Case, to_run: bool = False) -> tuple[list[Problem], dict[str, Rendered]]:
    """The problems of the base and of each variant, and the namelists of each model that renders.

    A case that points at existing runs needs no domains or dates, unless it is `to_run` as well.
    """
    found: dict[Problem, Problem] = {}
    rendered: dict[str, Rendered] = {}
    for name in (None, *case.variants):
        own: list[Problem] = []
        try:
            own.extend(_problems(variant_case(case, name) if name else case, name, rendered, to_run))
        except InputError as error:
            own += problems_of(error, ("templates",))
        for problem in own:
            found.setdefault(problem, _in_variant(problem, name))
    return list(found.values()), rendered


def _problems(
    case: Case, variant: str | None, rendered: dict[str, Rendered], to_run: bool
) -> Iterator[Problem]:
    analysis_only = bool(case.existing_runs) and not to_run
    if analysis_only:
        yield from experiment.existing_run_problems(case)
    else:
        yield from experiment.missing_for_a_campaign(case)
        yield from experiment.period_problems(case)
    for whole_case in (
        experiment.overlap_problems,
        experiment.clock_offset_problems,
        experiment.idle_variants,
    ):
        yield from whole_case(case)
    domains = grids(case)
    yield from station_problems(case, domains)
    if not domains:
        return
    yield from domain_problems(case, domains)
    longest = max(periods(case), key=lambda period: period.end - period.start, default=None)
    if longest is None or analysis_only:
        return
    for scheme in case.schemes:
        run = Run(case, scheme, variant, longest, None)
        rendered[run.model] = Rendered(run)
        for rule in (key_problems, rule_problems, clock_problems):
            yield from rule(rendered[run.model])


def _in_variant(problem: Problem, name: str | None) -> Problem:
    if name is None or problem.key[:1] == ("variants",):
        return problem
    return dataclasses.replace(problem, key=("variants", name, *problem.key))
