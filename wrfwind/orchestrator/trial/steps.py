"""The search for the longest stable time step."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wrfwind.cases.overrides import Groups
from wrfwind.cases.timing import MOST_SECONDS_PER_KM
from wrfwind.orchestrator.trial.records import SetUp, StageOutcome

MOST_TRIES = 4
_STEPS_A_TRY = 60
_MARGIN = 0.85  # the trial sees an hour or two of one day, and a campaign meets stronger winds
_IMPLICIT = {"zadvect_implicit": 1, "w_crit_cfl": 2.0}  # as in WRF's own example, namelist.input.IEVA.4km


@dataclass(frozen=True)
class TriedStep:
    """`cause` says why it was not stable."""

    time_step: int
    stable: bool
    cause: str | None


@dataclass(frozen=True)
class StepAdvice:
    """Steps are d01's, in seconds. `settings` are the case's keys for `recommended`, if that is new.

    `saving` is the share of the core-hours that it saves.
    """

    current: int
    longest_stable: int | None
    recommended: int | None
    zadvect_implicit: bool
    saving: float | None
    settings: dict[str, Any]
    tried: list[TriedStep]


def whole_minutes(seconds: float, step: int) -> int:
    """The shortest run of at least this length that ends on a whole minute and on a step."""
    unit = math.lcm(step, 60)
    return math.ceil(seconds / unit) * unit // 60


def search_minutes(step: int, least_minutes: int) -> int:
    return whole_minutes(max(_STEPS_A_TRY * step, 60 * least_minutes), step)


def keys_for_step(set_up: SetUp, step: int) -> Groups:
    """The keys of namelist.input that a step needs, beside time_step itself."""
    per_km = math.ceil(step / set_up.spacing_km)
    changes: Groups = {"dynamics": dict(_IMPLICIT)} if set_up.implicit else {}
    if set_up.implicit and per_km > MOST_SECONDS_PER_KM:
        changes["domains"] = {"reasonable_time_step_ratio": float(per_km + 1)}
    return changes


def search(steps: list[int], is_stable: Callable[[int], bool]) -> None:
    """Bisect rising steps for the last that is stable."""
    while steps:
        middle = len(steps) // 2
        steps = steps[middle + 1 :] if is_stable(steps[middle]) else steps[:middle]


def step_advice(set_up: SetUp, own: StageOutcome, tries: list[StageOutcome]) -> StepAdvice:
    """`own` is the run with the case's step, on the same ranks as `tries`."""
    stable = {one.step or set_up.step: one for one in (own, *tries) if one.is_stable}
    longest = max(stable, default=None)
    floor = set_up.step if own.is_stable else 0
    fitting = (*set_up.shorter_steps, *set_up.longer_steps)
    safe = [step for step in fitting if floor < step <= _MARGIN * (longest or 0)]
    chosen = max(safe, default=floor or longest)
    settings: dict[str, Any] = {}
    saving = None
    if chosen and longest and chosen != set_up.step:
        changes = keys_for_step(set_up, chosen)
        settings = {"time_step": chosen} | ({"namelist": {"input": changes}} if changes else {})
        if own.rate and (fastest := stable[longest].rate):
            saving = round(1 - fastest.seconds_an_hour * longest / chosen / own.rate.seconds_an_hour, 2)
    tried = [
        TriedStep(one.step or 0, one.is_stable, None if one.is_stable else _cause(one))
        for one in sorted(tries, key=lambda one: one.step or 0)
    ]
    return StepAdvice(set_up.step, longest, chosen, set_up.implicit, saving, settings, tried)


def _cause(outcome: StageOutcome) -> str:
    return outcome.failure.cause if outcome.failure else "cfl"
