"""The models among the arguments of `compare`, and their names."""

import os
import re
from collections import Counter
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.cases.loading import is_case_file, load_case
from wrfwind.cases.model import Case
from wrfwind.postproc.wrf.tslist import is_tslist_file
from wrfwind.validation.any_model import Source

MOST_MODELS = 50


class Argument(NamedTuple):
    name: str
    source: Source
    is_named: bool = False  # by the user


def source_of(given: Any) -> Source:
    """One path or several, a wildcard, a case, a DataFrame or a Dataset."""
    if isinstance(given, Case | pd.DataFrame):
        return given
    parts = as_list(given)
    if parts and all(hasattr(each, "data_vars") for each in parts):
        return parts
    if not parts or not all(isinstance(each, str | os.PathLike) for each in parts):
        cure = "Give files, a folder, a case, a DataFrame or a Dataset."
        raise InputError(f"A {type(given).__name__} like this cannot be compared.", cure)
    paths = expand(parts)
    return load_case(paths[0]) if len(paths) == 1 and is_case_file(paths[0]) else paths


def name_of(source: Source, otherwise: str) -> str:
    """That of the file or folder. The files of one run take their folder's."""
    if isinstance(source, Case):
        return source.source.path.stem
    if isinstance(source, pd.DataFrame) or not isinstance(source[0], Path):
        return otherwise
    path = Path(os.path.abspath(source[0]))  # noqa: PTH100
    if len(source) > 1 or _is_of_a_run(path):
        return path.parent.name or otherwise
    stem = path.name.removesuffix(".zarr") if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    return stem or otherwise


def model_arguments(models: Any) -> list[Argument]:
    """A dict names its models, and so does NAME=PATH. Files of one run that come one by one are joined."""
    if isinstance(models, dict):
        return _checked([Argument(str(name), source_of(given), True) for name, given in models.items()])
    found: list[Argument] = []
    runs: dict[Path, list[Path]] = {}
    for given in as_list(models):
        named = (
            isinstance(given, str) and not os.path.lexists(given) and re.fullmatch(r"([^=/\\~]+)=(.+)", given)
        )
        source = source_of(named[2] if named else given)
        if named:
            found.append(Argument(named[1], source, True))
        elif isinstance(source, list) and len(source) == 1 and _is_of_a_run(source[0]):
            files = runs.setdefault(source[0].absolute().parent, [])
            files += source
            found += [Argument(name_of(files, "model"), files)] * (len(files) == 1)
        else:
            found.append(Argument(name_of(source, "model"), source))
    return _checked(found)


def _is_of_a_run(path: object) -> bool:
    return (
        isinstance(path, Path)
        and path.is_file()
        and (is_tslist_file(path) or bool(re.match(r"wrfout_d\d\d_\d{4}", path.name)))
    )


def _checked(arguments: list[Argument]) -> list[Argument]:
    """Equal names get their folder's in front, or else a number."""
    if not 0 < len(arguments) <= MOST_MODELS:
        cure = f"Give 1 to {MOST_MODELS}. For one series in many files, give the folder or a quoted wildcard."
        raise InputError(f"There are {len(arguments)} models.", cure)
    counts = Counter(each.name for each in arguments)
    return [each._replace(name=_with_folder(each)) if counts[each.name] > 1 else each for each in arguments]


def _with_folder(argument: Argument) -> str:
    first = argument.source[0] if isinstance(argument.source, list) else None
    if argument.is_named or not isinstance(first, Path):
        return argument.name
    folders = [folder.name for folder in first.absolute().parents if folder.name != argument.name]
    return f"{folders[0]}/{argument.name}"


def unused(name: str, domain: str, taken: set[str]) -> str:
    """Such as ysu-d02. The domain stays at the end, where figures look for it."""
    stems = chain([name], (f"{name} ({number})" for number in count(2)))
    return next(full for stem in stems if (full := "-".join(filter(None, (stem, domain)))) not in taken)
