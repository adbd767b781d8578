"""A settings file, its model, and mistakes told by their line."""

import re
import typing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from wrfwind.base.errors import InputError, Key, Problem, suggest
from wrfwind.cases.yaml_tree import read_yaml

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Source:
    """Where settings were read from."""

    path: Path
    lines: dict[Key, int] = field(default_factory=dict)
    data: Any = field(default=None, compare=False, repr=False)

    def line(self, key: Key) -> int:
        """The line of a key, or of the nearest section around it that the file has."""
        sections = [key[:n] for n in range(len(key), 0, -1)] or [key]
        return next((self.lines[section] for section in sections if section in self.lines), 1)

    def describe(self, problem: Problem) -> str:
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem.key)
        place = f"line {self.line(problem.key)}" + (f" ({key[1:]})" if key else "")
        where = (self.path, place) if self.lines or self.path.is_file() else (None, key[1:])
        return str(InputError(problem.message, problem.cure, *where))


class SettingsError(InputError):
    """Everything that is wrong with one settings file."""

    def __init__(self, source: Source, problems: list[Problem]) -> None:
        self.source = source
        self.problems = sorted(problems, key=lambda problem: source.line(problem.key))
        super().__init__("\n".join(map(source.describe, self.problems)))
        self.args = (source, problems)


def problems_of(error: InputError, key: Key) -> list[Problem]:
    return error.problems if isinstance(error, SettingsError) else [error.as_problem(key)]


def load_settings(path: Path, model: type[Model]) -> tuple[Model, Source]:
    data, lines = read_yaml(path)
    source = Source(path, lines)
    return validate_settings(data, model, source), source


def validate_settings(data: Any, model: type[Model], source: Source, under: Key = ()) -> Model:
    try:
        return model.model_validate(data, context={"folder": source.path.absolute().parent})
    except ValidationError as error:
        raise SettingsError(source, [_problem(each, model, under) for each in error.errors()]) from None


def _problem(error: ErrorDetails, model: type[BaseModel], under: Key) -> Problem:
    key = tuple(part for part in error["loc"] if isinstance(part, int) or "[" not in part)
    kind, given = error["type"], error["input"]
    shown = f"{given!r:.60}" if isinstance(given, str | int | float) else "This"
    if kind == "extra_forbidden" and re.fullmatch(r"\d+", str(key[-1])):
        message, cure = f"The number before {key[-1]} has a comma in it.", "Write decimals with a point."
    elif kind == "extra_forbidden":
        message, cure = f"There is no key {key[-1]}.", suggest(str(key[-1]), _keys_at(model, key[:-1]))
    elif kind == "missing":
        message, cure = f"The key {key[-1]} is missing.", "Add it."
    elif kind == "value_error":
        # Our validators raise one sentence of problem, then the cure.
        message, cure = [*re.split(r"(?<=\.) ", str(error["ctx"]["error"]), maxsplit=1), ""][:2]
    elif given is None:
        message, cure = "It is empty.", "Give it a value, or remove it."
    elif kind in ("model_type", "dict_type"):
        message, cure = f"{shown} is not a section.", "Write keys with their values here, as `key: value`."
    elif kind in ("float_parsing", "int_parsing"):
        message = f"{shown} is not a {'whole ' * (kind == 'int_parsing')}number."
        cure = "Write digits alone, with a point for decimals and no unit or thousands separator."
    else:
        message, cure = f"{shown} is not allowed.", re.sub(r"^(Input|String)", "It", error["msg"]) + "."
    return Problem("error", (*under, *key), message, cure)


def _keys_at(model: type[BaseModel], key: Key) -> list[str]:
    for part in key:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Sections merge key by key. Anything else, a list too, is replaced whole."""
    result = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_sections else value
    return result
