"""The series that every source gives at a point, and what it is asked to hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.clock import Counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SeriesSettings:
    heights: tuple[float, ...]  # with 10 m first
    interpolation: str = "log"
    minutes: int = 10  # 0 for every step
    start: int | None = None  # of the simulation, for files that do not say

    def __post_init__(self) -> None:
        if self.minutes < 0 or (self.minutes and 1440 % self.minutes):
            problem = f"Means of {self.minutes} minutes do not fill a day."
            raise InputError(
                problem, "Set --minutes to a divisor of 1440, such as 10, or to 0 for every step."
            )


@dataclass
class Series:
    """One place on one domain of one model."""

    table: "pd.DataFrame"
    labels: dict[str, str]  # model, station and domain
    source: str
    cell: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    gaps: list[tuple[int, int, int]] = field(default_factory=list)


def expected_spans(seconds: np.ndarray, counted: Counted) -> Sequence[clock.Span]:
    """Where times should be: in a case's periods, or else from the first to the last."""
    if counted.planned:
        return counted.spans
    return [(int(seconds[0]), int(seconds[-1]) + 1)] if len(seconds) else []
