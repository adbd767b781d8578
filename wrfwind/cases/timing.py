"""Time steps."""

from collections.abc import Sequence
from fractions import Fraction

from wrfwind.cases.geometry import grids
from wrfwind.cases.grid import Grid
from wrfwind.cases.model import Case

DEFAULT_SECONDS_PER_KM = 5
MOST_SECONDS_PER_KM = 6  # above this, wrf.exe refuses a fixed step on d01


def time_step(case: Case) -> int:
    """d01's step in seconds: the case's own, or else a safe one that lands on every output time."""
    return case.time_step or fitting_step(case, DEFAULT_SECONDS_PER_KM * grids(case)[0].spacing_m / 1000)


def fitting_step(case: Case, longest: float) -> int:
    """The longest whole step of d01, up to `longest`, that divides the hour and every output interval."""
    scales = domain_steps(grids(case), step_ratios(case), Fraction(1))
    spans = [Fraction(3600)]
    spans += [domain.history_minutes * 60 / scale for domain, scale in zip(case.domains, scales, strict=True)]
    steps = range(min(int(longest + 1e-6), 3600), 1, -1)
    return next((step for step in steps if all(span % step == 0 for span in spans)), 1)


def step_ratios(case: Case) -> list[int]:
    return [1] + [nest.time_step_ratio or nest.ratio for nest in case.domains[1:]]


def domain_steps(domains: Sequence[Grid], ratios: Sequence[int], outer_step: Fraction) -> list[Fraction]:
    """Each domain's step in seconds."""
    steps = [outer_step]
    for grid, ratio in zip(domains[1:], ratios[1:], strict=False):
        steps.append(steps[grid.parent - 1] / ratio)
    return steps
