"""Periods with weights, and the long-term reference."""

from collections.abc import Iterator

from wrfwind.base.errors import Problem
from wrfwind.base.files import expand
from wrfwind.cases.model import Case
from wrfwind.checks.rules import campaign_rule, machine_rule


@campaign_rule
def pruned_before_weighting(case: Case) -> Iterator[Problem]:
    if case.long_term and case.prune and not case.archive:
        message = (
            "`prune` deletes each run's wrfout, but the long-term maps need every output time at the end."
        )
        yield Problem("error", ("prune",), message, "Set `archive: true`, or `prune: false`.")


def _missing_reference(case: Case) -> Iterator[Problem]:
    if case.long_term and case.long_term.reference:
        expand(case.long_term.reference)
    yield from ()


machine_rule(_missing_reference, ("long_term", "reference"))
