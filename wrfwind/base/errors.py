"""The few things that can go wrong, each with its own meaning."""

import difflib
import os
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


class WrfwindError(Exception):
    """An error whose message is meant for the user."""


class InputError(WrfwindError):
    """Bad input: what is wrong, in which file and place, and the cure. Commands exit with 2."""

    def __init__(
        self, problem: str, cure: str = "", file: str | os.PathLike[str] | None = None, place: str = ""
    ) -> None:
        # All four go to Exception, so that the error survives pickling on a dask worker.
        super().__init__(problem, cure, file, place)
        self.problem, self.cure, self.file, self.place = problem, cure, file, place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        return f"{where + ': ' if where else ''}{self.problem} {self.cure}".strip()

    def as_problem(self, key: "Key") -> "Problem":
        """This error as a finding about the setting that led to it."""
        return Problem("error", key, str(InputError(self.problem, "", self.file, self.place)), self.cure)


class RunError(WrfwindError):
    """A job, a scheduler or a service failed on input that was sound. Commands exit with 1."""


class DataWarning(UserWarning):
    """The result stands, but rests on something that the user should know."""


def warn(message: str) -> None:
    """The warning points at the user's own line, however deep in wrfwind it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("wrfwind."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One finding about a case. `key` is the way to the setting, such as ("domains", 1, "e_we")."""

    severity: Literal["error", "warning"]
    key: Key
    message: str
    cure: str


def suggest(word: str, choices: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest choice, or else all of them if they are few."""
    by_lower = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7):
        return f"Did you mean {by_lower[near[0]]}?"
    return f"Choose from {', '.join(by_lower.values())}." if 0 < len(by_lower) <= 40 else ""
