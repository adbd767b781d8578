"""What a run lacks of the climate. No weight can make up for weather that was never simulated."""

import datetime as dt

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.words import counted, listed
from wrfwind.long_term.reference import DAY, YEAR
from wrfwind.long_term.traits import CLASSES, CUBE, SPEED, Traits
from wrfwind.long_term.weighting import Weighting, blocks, weigh

LONGEST_UNSEEN_DAYS = 125  # four chosen periods leave up to 122
LONGEST_UNSEEN_HOURS = 6
MOST_UNSEEN_SHARE = 0.15
_MOST_MISMATCH = 0.01, 0.03  # of speed and of power
_LEAST_BLOCKS, _ADVISED_BLOCKS = 4, 10
_CURE = "Simulate a whole year, or the periods that `wrfwind weeks` chooses."


class LacksClimate(InputError):
    """The run cannot be carried to the long term."""


def long_term_weighting(traits: Traits, times: np.ndarray) -> tuple[Weighting, list[str]]:
    """The weights of those of a run's sorted times that the reference has, and cautions about them."""
    reference, notes = traits.reference, []
    positions = reference.positions(times)
    if (outside := int((positions < 0).sum())) > len(times) / 2:
        first, last = times[[0, -1]].astype("datetime64[s]").astype("datetime64[D]")
        problem = (
            f"The reference ({reference.span}) lacks {outside / len(times):.0%} of the run's times "
            f"({first} to {last}), so it cannot say what weather the run had."
        )
        raise LacksClimate(problem, "Give a reference that includes the simulated dates.", reference.file)
    if outside:
        notes.append(f"The long-term maps leave out {counted(outside, 'time')} that the reference lacks.")
    times, positions = times[positions >= 0], positions[positions >= 0]
    unseen = traits.frequencies * (np.bincount(traits.classes[positions], minlength=CLASSES) == 0)
    lacks, count = _unseen_times(times), len(blocks(times))
    if lacks or unseen.sum() > MOST_UNSEEN_SHARE:
        lacks += [_unseen_weather(traits, unseen)] if unseen.sum() >= 0.005 else []
    elif count < _LEAST_BLOCKS:
        lacks.append(f"It has only {counted(count, 'stretch')} of weather, and needs {_LEAST_BLOCKS}.")
    if lacks:
        raise LacksClimate(" ".join(["The run lacks too much of the climate.", *lacks]), _CURE)
    weighting = weigh(traits, times)
    _require_match(traits, weighting, positions)
    if unseen.sum() > 0.03:
        notes.append(
            f"Similar weather stands in for some that the run lacks. {_unseen_weather(traits, unseen)}"
        )
    if count < _ADVISED_BLOCKS:
        notes.append(f"The long-term errors rest on only {count} periods, so they are rough themselves.")
    return weighting, notes


def _unseen_times(times: np.ndarray) -> list[str]:
    found = []
    after, length = _longest_gap(times % YEAR / DAY, YEAR / DAY)
    if length > LONGEST_UNSEEN_DAYS:
        first, last = (
            dt.date(1970, 1, 1) + dt.timedelta(days=day) for day in (after + 0.5, after + length - 0.5)
        )
        found.append(
            f"It has no season from about {first.day} {first:%B} to {last.day} {last:%B}, which is "
            f"{length:.0f} days of the year. The limit is {LONGEST_UNSEEN_DAYS}."
        )
    after, length = _longest_gap(times % DAY / 3600, 24)
    if length > LONGEST_UNSEEN_HOURS:
        found.append(
            f"It has no output in the {length:.0f} hours after {after:02.0f} UTC on any day. "
            f"The limit is {LONGEST_UNSEEN_HOURS}."
        )
    return found


def _longest_gap(phases: np.ndarray, cycle: float) -> tuple[float, float]:
    """Where it starts and how long it is, going round the cycle."""
    phases = np.unique(phases)
    gaps = np.diff(phases, append=phases[0] + cycle)
    return float(phases[gaps.argmax()]), float(gaps.max())


def _unseen_weather(traits: Traits, unseen: np.ndarray) -> str:
    commonest = [int(number) for number in np.argsort(-unseen)[:3] if unseen[number]]
    kinds = listed([f"{traits.class_name(number)} ({unseen[number]:.1%})" for number in commonest])
    return f"It never has the winds that blow {unseen.sum():.0%} of the time, above all those {kinds}."


def _require_match(traits: Traits, weighting: Weighting, positions: np.ndarray) -> None:
    speed, cube = weighting.mean(traits.at(positions)[:, [SPEED, CUBE]]) - 1
    if abs(speed) > _MOST_MISMATCH[0] or abs(cube) > _MOST_MISMATCH[1]:
        problem = (
            "The run lacks too much of the climate. Even with the best weights, its times miss the "
            f"reference's mean speed by {speed:+.1%} and its power by {cube:+.1%}."
        )
        raise LacksClimate(problem, _CURE)
