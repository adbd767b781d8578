"""How high a model's output goes. Only reading it shows where its levels end."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from wrfwind.base.errors import InputError

Found = TypeVar("Found")


def lowest_heights(
    read: Callable[[Sequence[float]], Found], heights: Sequence[float], notes: list[str]
) -> Found:
    """What `read` gives for as many of the rising heights as it can. A refusal of the lowest is raised."""
    try:
        return read(heights)
    except InputError as error:
        if len(heights) == 1:
            raise
        refusal = error
    found, good, bad = read(heights[:1]), 1, len(heights)
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            found, good = read(heights[:middle]), middle
        except InputError as error:
            refusal, bad = error, middle
    cause = InputError(refusal.problem, file=refusal.file)
    notes.append(f"{cause} So the output is not scored above {heights[good - 1]:g} m.")
    return found
