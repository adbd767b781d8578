"""Names that a command may write to. A slip after -o must never cost a record or a simulation."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.base.outputs import Output, guard_outputs
from wrfwind.cases.model import Case


def require_not_input(output: PathLike, inputs: Case | Iterable[PathLike | None]) -> None:
    """Of a case, every file that it names counts, whether this command reads it or not."""
    paths = files_of(inputs) if isinstance(inputs, Case) else map(Path, filter(None, inputs))
    if Path(output).is_file() and any(path.is_file() and path.samefile(output) for path in paths):
        problem = "This is one of the inputs, and would be overwritten."
        raise InputError(problem, "Write to another name.", output)


def require_suffix(output: PathLike, suffixes: Sequence[str]) -> None:
    if Path(output).suffix.lower() not in suffixes:
        cure = f"Give -o a name that ends in {' or '.join(suffixes)}."
        raise InputError("This cannot be the output's name.", cure, output)


def require_not_foreign_netcdf(output: PathLike) -> None:
    """`-o *.nc`, with the name forgotten, makes the first input the output."""
    from wrfwind.postproc.readers import is_netcdf, open_reader

    if Path(output).is_file() and is_netcdf(Path(output)):
        with open_reader(Path(output)) as reader:
            if reader.attribute("fingerprint") is None:
                problem = "This netCDF file is not one of wrfwind's, and would be overwritten."
                raise InputError(problem, "Write to another name, or remove it first.", output)


def files_of(case: Case) -> Iterator[Path]:
    yield case.source.path
    named = [*case.forcing.files, *case.forcing.reanalysis]
    for pattern in named + [file for station in case.stations for file in station.files]:
        with suppress(InputError):  # what is not there cannot be lost
            for path in expand([pattern]):
                yield from path.rglob("*") if path.is_dir() else [path]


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
