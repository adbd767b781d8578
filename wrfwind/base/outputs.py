"""The one guard for every output. A slip after -o must never cost a record or a simulation."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.base.products import CASE, LOSS_TABLE, Product

FOLDER = Product("a folder", {})  # for a folder to write in; guard the files in it too


class Output(NamedTuple):
    flag: str  # the option that named it, for messages
    path: PathLike | None  # None if the user did not ask for it
    product: Product


def guard_outputs(outputs: Iterable[Output], inputs: Iterable[PathLike | None], force: bool = False) -> None:
    """Refuse, before any work, an output that would replace an input, another output or a stranger's file.

    `inputs` are files, folders and wildcards. `force` allows a stranger's file, and never an input.
    """
    named: dict[Path, Output] = {}
    existing: list[tuple[Path, Output]] = []
    for output in outputs:
        if (path := as_path(output.path)) is None:
            continue
        earlier = named.setdefault(path.resolve(), output)
        if earlier is not output:
            problem = f"{earlier.flag} and {output.flag} both name this file."
            raise InputError(problem, "Give each output a name of its own.", path)
        _require_writable(path, output)
        existing += [(path, output)] if path.is_file() else []
    sources = _existing(inputs) if existing else []
    for path, output in existing:
        is_ours = not path.stat().st_size or output.product.is_in(path)
        _require_not_input(path, output, sources, is_ours and not output.product.read_from_folders)
        if not (is_ours or force):
            stranger = f", and it is not {output.product.name} that wrfwind wrote"
            problem = f"This file exists already{'' if output.product in (CASE, LOSS_TABLE) else stranger}."
            cure = f"Give {output.flag} another name, or add --force to replace the file."
            raise InputError(problem, cure, path)
    for output in named.values():
        _require_suffix(output)


def _require_writable(path: Path, output: Output) -> None:
    wanted = "a folder" if output.product is FOLDER else "a file"
    if path.exists() and not (path.is_dir() if output.product is FOLDER else path.is_file()):
        found = "a folder" if path.is_dir() else "a file" if path.is_file() else "a device or a pipe"
        raise InputError(f"This is {found}.", f"Give {output.flag} the name of {wanted}.", path)
    folder = next(each for each in (path, *path.absolute().parents) if each.exists() and each.is_dir())
    if blocking := [each for each in path.parents if each.is_file()]:
        raise InputError(f"{blocking[0]} is a file, not a folder.", f"Give {output.flag} another path.", path)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"You may not write in {folder}.", f"Give {output.flag} another folder.", path)


def _require_suffix(output: Output) -> None:
    path, suffixes = Path(output.path or ""), list(output.product.by_suffix)
    if suffixes and "" not in suffixes and path.suffix.lower() not in suffixes:
        cure = f"Give {output.flag} a name that ends in {' or '.join(suffixes)}."
        raise InputError(f"This name does not suit {output.product.name}.", cure, path)


def _existing(inputs: Iterable[PathLike | None]) -> list[Path]:
    found: list[Path] = []
    for pattern in filter(None, inputs):
        with suppress(InputError, OSError):  # what is not there cannot be lost
            found += expand(pattern)
    return found


def _require_not_input(path: Path, output: Output, sources: list[Path], may_lie_among_them: bool) -> None:
    cure = f"Give {output.flag} another name. An input is never replaced."
    if any(source.is_file() and source.samefile(path) for source in sources):
        raise InputError("This file is one of the inputs.", cure, path)
    for folder in () if may_lie_among_them else filter(Path.is_dir, sources):
        beneath = any(each.samefile(folder) for each in (*path.absolute().parents, *path.resolve().parents))
        if beneath or any(link.resolve() == path.resolve() for link in folder.iterdir() if link.is_symlink()):
            raise InputError(f"This file is one of the inputs, since it is in {folder}.", cure, path)
