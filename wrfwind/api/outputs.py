"""Names that a command may write to. A slip after -o must never cost a record or a simulation."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.outputs import Output, guard_outputs
from wrfwind.cases.model import Case


def guard(outputs: Iterable[Output], *inputs: object, force: bool) -> None:
    """`guard_outputs`, for inputs as the API takes them: paths, lists, cases and tables."""
    guard_outputs(outputs, _named_paths(inputs), force)


def _named_paths(given: object) -> Iterator[PathLike]:
    """Of a case, every file that it names counts, whether this command reads it or not."""
    if isinstance(given, str | os.PathLike):
        yield given
    elif isinstance(given, Case):
        settings = given.model_dump(exclude={"workdir": True, "cluster": True, "forcing": {"cache"}})
        yield from _named_paths([given.source.path, given.atlas.turbine, *_paths_in(settings)])
    elif isinstance(given, list | tuple | set):
        for each in given:
            yield from _named_paths(each)
    elif source := getattr(given, "encoding", {}).get("source") if hasattr(given, "dims") else None:
        yield source  # the file behind an open Dataset


def _paths_in(settings: object) -> Iterator[Path]:
    if isinstance(settings, Path):
        yield settings
    elif isinstance(settings, dict | list | tuple):
        for each in settings.values() if isinstance(settings, dict) else settings:
            yield from _paths_in(each)
