from tests.orchestrator.campaigns import stand_in_case
from tests.orchestrator.trial import timed_wrf
from tests.orchestrator.trial.timed_wrf import HISTORY, RADIATION, RESTART, step_seconds

LOCAL = {"executor": "local", "launcher": "env RANKS={ranks}"}


def trial_case_file(folder, faults=None, **changes):
    case = stand_in_case(folder, faults, **changes)
    timed_wrf.install(folder / "builds")
    return case


def expected_core_hours(ranks):
    """Six hours: 432 steps, of which 12 have radiation, and 7 outputs and 6 restarts of two domains."""
    return ranks * (step_seconds(ranks) * (432 + 12 * RADIATION) + 14 * HISTORY + 12 * RESTART) / 3600
