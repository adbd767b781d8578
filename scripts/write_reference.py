"""Write the manual's reference pages from the code:  python scripts/write_reference.py"""

import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import typer.main

import wrfwind
from wrfwind.cli.main import app

DOCS = Path(__file__).parent.parent / "docs"
GENERATED = "<!-- Written by scripts/write_reference.py from the code. -->"


def cell(text: object) -> str:
    return " ".join(str(text).split()).replace("|", "\\|")


def commands() -> Iterator[str]:
    yield "# Commands\n"
    yield "Exit 0 is success. Exit 2 is bad input, and its message names the file, the place and the cure."
    yield "Exit 1 is a run or a service that failed. `--json` prints one document on stdout, which is"
    yield '`{"error": ...}` after a refusal. Progress and warnings go to stderr.'
    for name, command in typer.main.get_command(app).commands.items():
        yield f"\n## {name}\n\n{inspect.cleandoc(command.help)}\n\n| Argument | Meaning |\n|---|---|"
        for each in command.params:
            if getattr(each, "hidden", False):
                continue
            is_option = each.param_type_name == "option"
            spelling = ", ".join(each.opts + each.secondary_opts) if is_option else ""
            value = each.metavar or ("" if is_option else each.name.upper())
            shown = each.default not in (None, False, (), []) and not each.required
            default = f" Default: {each.default}." if shown else ""
            yield f"| `{cell(f'{spelling} {value}')}` | {cell(each.help or '')}{default} |"


def case_keys() -> Iterator[str]:
    schema = wrfwind.case_schema()
    yield "# Keys of a case file\n"
    yield "[Cases](cases.md) explains them by example. Paths count from the file that names them."
    waiting, seen = [("Top level", schema)], set()
    for title, section in waiting:
        about = f"{cell(section['description'])}\n\n" if "description" in section else ""
        yield f"\n## {title}\n\n{about}| Key | Default | Meaning |\n|---|---|---|"
        for key, field in section["properties"].items():
            inner = re.search(r"#/\$defs/(\w+)", json.dumps(field))
            meaning = cell(field.get("description", ""))
            if inner:
                meaning += f" See [{inner[1]}](#{inner[1].lower()})."
                waiting += [] if inner[1] in seen else [(inner[1], schema["$defs"][inner[1]])]
                seen.add(inner[1])
            default = "required" if key in section.get("required", ()) else default_of(field, bool(inner))
            yield f"| `{key}` | {default} | {meaning.strip()} |"


def default_of(field: dict[str, Any], is_section: bool) -> str:
    default = field.get("default")
    return "" if is_section or default in (None, [], {}) else f"`{json.dumps(default)}`".replace('"', "")


def python_api() -> Iterator[str]:
    yield "# Python API\n"
    yield "These names, imported from `wrfwind`, are the public API, together with the"
    yield "[formulas](python-formulas.md) in `wrfwind.wind`. Later releases keep them working. Other modules"
    yield "are internal. Times are UTC without a zone, and units are SI. The examples run in the folder where"
    yield "you ran `wrfwind demo demo`. [Working in Python](notebook.md) shows the functions together."
    yield from entries(wrfwind)


def python_formulas() -> Iterator[str]:
    yield "# Formulas in Python\n"
    yield "The functions of `wrfwind.wind` take numbers, NumPy arrays, pandas Series and xarray DataArrays."
    yield from entries(wrfwind.wind)


def entries(module: ModuleType) -> Iterator[str]:
    for name in sorted(module.__all__):
        if callable(thing := getattr(module, name)):
            yield f"\n## {name}\n"
            if inspect.isfunction(thing):
                call = textwrap.fill(f"{name}{plain_signature(thing)}", 110, subsequent_indent="    ")
                yield f"```text\n{call}\n```\n"
            yield from markdown(inspect.getdoc(thing))


def markdown(docstring: str) -> Iterator[str]:
    """A numpydoc docstring, with its parameters as a table."""
    summary, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring.replace("``", "`"))
    yield summary.strip()
    for title, text in zip(parts[::2], map(str.strip, parts[1::2]), strict=True):
        items = [map(cell, item) for item in re.findall(r"(?m)^(\S.*?)(?: : (.*))?$((?:\n(?: .*)?$)*)", text)]
        if title.endswith("Parameters"):
            yield "\n| Parameter | Type | Meaning |\n|---|---|---|"
            yield from (f"| `{name}` | {kind} | {meaning} |" for name, kind, meaning in items)
        elif title in ("Returns", "Raises", "Warns"):
            yield from (
                f"\n**{title}** `{kind or name}`. {meaning}".rstrip() for name, kind, meaning in items
            )
        else:
            yield f"\n```pycon\n{text}\n```" if title == "Examples" else f"\n**{title}.** {text}"


def plain_signature(function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    text = str(signature.replace(parameters=parameters, return_annotation=signature.empty))
    return re.sub(r"<function .*? at 0x\w+>", "...", text)


def pages() -> dict[Path, str]:
    writers = {
        "commands.md": commands,
        "case-keys.md": case_keys,
        "python-api.md": python_api,
        "python-formulas.md": python_formulas,
    }
    return {DOCS / name: "\n".join([GENERATED, *lines(), ""]) for name, lines in writers.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
