"""Folders that stand for the files of one kind beneath them."""

from collections.abc import Callable, Iterable
from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.files import expand, files_beneath

Paths = PathLike | Iterable[PathLike]


def expand_folders(patterns: Paths, is_wanted: Callable[[Path], object], kind: str) -> list[Path]:
    """As `expand`, with each folder replaced by the wanted files beneath it. It must have some."""
    found = []
    for path in expand(patterns):
        inside = filter(is_wanted, filter(Path.is_file, files_beneath(path))) if path.is_dir() else [path]
        if not (files := sorted(inside)):
            raise InputError(f"This folder holds no {kind} file.", "Check the path.", path)
        found += files
    return list(dict.fromkeys(found))
