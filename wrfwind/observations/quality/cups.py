"""An anemometer as quality control sees it, and the checks that need no other sensor."""

from dataclasses import dataclass, field

import numpy as np

from wrfwind.observations.quality.runs import RowTimes, is_coarse, spikes
from wrfwind.observations.units import POSSIBLE

FLAGS = ("range", "stuck", "spike", "duplicate", "rejected", "icing")
COARSE_STEP = 0.25  # m/s

_STUCK_HOURS = 6
_CALM_BELOW, _CALM_STUCK_HOURS = 0.5, 48  # a cup anemometer at rest reports its offset
_COARSE_STUCK_HOURS = 24  # whole knots repeat for hours in a steady trade wind
_SPIKE_FLOOR = 8.0  # m/s


@dataclass(eq=False)
class Cup:
    """One anemometer of any design. A speed that is flagged becomes NaN, and `flags` says why."""

    name: str
    height: float | None
    line: RowTimes
    speed: np.ndarray
    std: np.ndarray | None = None
    boom: float | None = None
    flags: np.ndarray = field(init=False)  # 0, or 1 + the place in FLAGS

    def __post_init__(self) -> None:
        self.speed, self.flags = np.array(self.speed, float), np.zeros(len(self.speed), np.int8)

    def flag(self, rows: np.ndarray | slice, reason: str) -> None:
        known = ~np.isnan(self.speed[rows])
        self.flags[rows] = np.where(known, FLAGS.index(reason) + 1, self.flags[rows])
        self.speed[rows] = np.nan

    def counts(self) -> dict[str, int]:
        return dict(zip(FLAGS, np.bincount(self.flags, minlength=len(FLAGS) + 1)[1:].tolist(), strict=True))


def flag_impossible(cup: Cup, rejected: np.ndarray | None) -> None:
    if rejected is not None:
        cup.flag(rejected == 1, "rejected")
    low, high = POSSIBLE["speed"]
    cup.flag((cup.speed < low) | (cup.speed > high), "range")
    if not cup.line.times.is_unique:
        line, rows = cup.line.where_known(cup.speed)
        cup.flag(rows[line.times.duplicated()], "duplicate")


def flag_stuck(cup: Cup) -> None:
    line, rows = cup.line.where_known(cup.speed)
    speed = cup.speed[rows]
    if runs := line.steady(speed, line.records_in(_STUCK_HOURS)):
        hours = _COARSE_STUCK_HOURS if is_coarse(speed, COARSE_STEP) else _STUCK_HOURS
        by_chance = min(_longest_by_chance(speed, runs), line.records_in(_COARSE_STUCK_HOURS))
        moving, calm = max(line.records_in(hours), by_chance), line.records_in(_CALM_STUCK_HOURS)
        for run in runs:
            if run.stop - run.start >= (calm if speed[run.start] < _CALM_BELOW else moving):
                cup.flag(rows[run], "stuck")


def _longest_by_chance(speed: np.ndarray, suspects: list[slice]) -> int:
    """The run that a sound record of this length holds once in a hundred, from how often its values repeat.

    An airport's whole knots repeat often, even where values filled in between them hide the steps.
    """
    sound = np.where(speed < _CALM_BELOW, np.nan, speed)
    for run in suspects:
        sound[run] = np.nan
    same = sound[1:] == sound[:-1]
    repeats, repeated_again = same.sum(), (same[1:] & same[:-1]).sum()
    if not 0 < repeated_again < repeats:
        return 0
    # Light winds repeat most, so long runs go on more often than the average run does.
    going_on = (repeated_again / repeats) ** 0.5
    return 2 + int(np.ceil(np.log(0.01 / repeats) / np.log(going_on)))


def flag_spikes(cup: Cup) -> None:
    line, rows = cup.line.where_known(cup.speed)
    cup.flag(rows[spikes(cup.speed[rows], line, _SPIKE_FLOOR)], "spike")
