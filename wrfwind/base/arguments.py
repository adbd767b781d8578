"""Arguments as people pass them from Python: one value or several, and paths in any spelling."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, overload

PathLike = str | os.PathLike[str]


@overload
def as_path(path: PathLike) -> Path: ...
@overload
def as_path(path: None) -> None: ...
def as_path(path: PathLike | None) -> Path | None:
    """A path in which `~` stands for the home folder. `~$mast.xlsx` and the like stay as they are."""
    return None if path is None else Path(os.path.expanduser(path))  # noqa: PTH111


def as_list(given: object) -> list[Any]:
    """One value or several, as a list. Text, a mapping, a table and a case each count as one value."""
    if given is None:
        return []
    return [given] if _is_one(given) else list(given)  # type: ignore[call-overload]


def _is_one(given: Any) -> bool:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return True
    kind = type(given)
    return hasattr(kind, "columns") or hasattr(kind, "model_fields") or getattr(given, "ndim", 1) == 0
