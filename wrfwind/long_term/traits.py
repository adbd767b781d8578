"""Numbers that describe each hour of a reference. A sample is typical if their means are the long term's."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wrfwind.long_term.reference import DAY, YEAR, Reference
from wrfwind.wind.sectors import sector_index
from wrfwind.wind.vectors import components

SECTORS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
SPEED_CLASSES = 7
CLASSES = len(SECTORS) * SPEED_CLASSES
SPEED, CUBE = CLASSES, CLASSES + 1  # the columns of the main wind's speed and cubed speed
_ROSE = 12  # the sectors of an atlas, whose edges are not those of the classes
_TIMES_AT_ONCE = 20_000
_FIRM, _USUAL, _LOOSE = 1e-4, 1e-2, 1e-1  # slack, as a share of a trait's variance
_CLASS_SLACK = 0.05 / CLASSES


class Traits:
    """The columns are the classes of direction and speed, then smooth traits of about unit size.

    `slack` says for each how little it matters: 0 must be matched, and near 1 it is matched only halfway.
    """

    def __init__(self, reference: Reference) -> None:
        self.reference, speed = reference, reference.speed[0]
        self.edges = np.quantile(speed, np.arange(1, SPEED_CLASSES) / SPEED_CLASSES)
        sector = 0 if reference.direction is None else sector_index(reference.direction[0], len(SECTORS))
        self.classes = sector * SPEED_CLASSES + np.searchsorted(self.edges, speed, "right")
        self.frequencies = np.bincount(self.classes, reference.shares, CLASSES)
        self._speeds, self._cubes = reference.speed @ reference.shares, reference.speed**3 @ reference.shares
        smooth = [slack for slack, _ in self._smooth(np.arange(1))]
        self.slack = np.array([_CLASS_SLACK] * CLASSES + smooth)

    def at(self, positions: np.ndarray) -> np.ndarray:
        """On (time, trait)."""
        table = np.zeros((len(self.slack), len(positions)))
        table[self.classes[positions], np.arange(len(positions))] = 1
        for row, (_, values) in zip(table[CLASSES:], self._smooth(positions), strict=True):
            row[:] = values
        return table.T

    def in_parts(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """All positions with their traits, a few years at a time."""
        count = len(self.classes)
        for positions in np.array_split(np.arange(count), count // _TIMES_AT_ONCE + 1):
            yield positions, self.at(positions)

    @cached_property
    def long_term(self) -> np.ndarray:
        return np.sum([self.reference.shares[positions] @ table for positions, table in self.in_parts()], 0)

    def class_name(self, number: int) -> str:
        """Such as "from the west at 9.1 to 11.0 m/s"."""
        sector, rank = divmod(number, SPEED_CLASSES)
        low, high = [0, *self.edges, np.inf][rank : rank + 2]
        speed = f"above {low:.1f} m/s" if high == np.inf else f"at {low:.1f} to {high:.1f} m/s"
        return speed if self.reference.direction is None else f"from the {SECTORS[sector]} {speed}"

    def _smooth(self, positions: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        reference, times = self.reference, self.reference.times[positions]
        speeds = reference.speed[:, positions] / self._speeds[:, None]
        cubes = reference.speed[:, positions] ** 3 / self._cubes[:, None]
        others = max(len(speeds) - 1, 1)
        for number, (speed, cube) in enumerate(zip(speeds, cubes, strict=True)):
            slack = _FIRM * (others if number else 1)
            yield slack / 10, speed
            yield slack, cube
            if reference.direction is not None:
                for part in components(speed, reference.direction[number, positions]):
                    yield _USUAL * (others if number else 1), part
        yield _USUAL, speeds[0] ** 2
        if reference.direction is not None:
            sector = sector_index(reference.direction[0, positions], _ROSE)
            yield from ((_CLASS_SLACK, sector == number) for number in range(_ROSE))
            # A hill or a coast speeds up the wind from some sides, and that tells most on the power.
            for turns in (1, 2):
                for part in components(cubes[0], turns * reference.direction[0, positions]):
                    yield _LOOSE, part
        year, day = (np.exp(2j * np.pi * (times % length) / length) for length in (YEAR, DAY))
        for wave in (year, year * speeds[0], day, day * speeds[0], day * day):
            yield from ((_USUAL, wave.real), (_USUAL, wave.imag))
