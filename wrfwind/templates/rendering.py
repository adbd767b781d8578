"""A run's input files, from our templates or the user's."""

import traceback
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from wrfwind.base.errors import InputError, Problem
from wrfwind.base.text import read_text
from wrfwind.cases.matrix import Run
from wrfwind.cases.overrides import Groups
from wrfwind.cases.source import SettingsError
from wrfwind.templates.context import template_context
from wrfwind.templates.keys import known_keys
from wrfwind.templates.namelists import columns, format_namelist, fortran, parse_namelist, patched

OUR_TEMPLATES = Path(__file__).parent
MAX_TEMPLATE_BYTES = 1024 * 1024


def render_run(run: Run, forcing: Mapping[str, int] | None = None) -> dict[str, str]:
    """The text of each of a run's input files, by name. `forcing` has the values that its source sets."""
    case, context = run.case, template_context(run) | dict(forcing or {})
    if case.templates and not case.templates.is_dir():
        problem = Problem("error", ("templates",), f"There is no folder {case.templates}.", "Check the path.")
        raise SettingsError(case.source, [problem])
    files, groups = {}, {}
    for name, overrides in (("namelist.wps", case.namelist.wps), ("namelist.input", case.namelist.input)):
        template = _template_path(name, case.templates) or OUR_TEMPLATES
        changes = _for_each_domain(overrides, name, context["max_dom"])
        groups = patched(parse_namelist(_render(template, context), template), changes)
        files[name] = format_namelist(groups)
        parse_namelist(files[name], case.source.path)
    extras = ["tslist"] if case.stations else []
    extras += [str(name) for name in columns(groups.get("time_control", {}).get("iofields_filename"))]
    for name in (name for name in extras if all(path.name != name for path in case.run_files)):
        if Path(name).name == name and name not in files and (extra := _template_path(name, case.templates)):
            files[name] = _render(extra, context)
    return files


def _template_path(name: str, own_folder: Path | None) -> Path | None:
    own = [own_folder / f"{name}.j2", own_folder / name] if own_folder else []
    return next((path for path in (*own, OUR_TEMPLATES / f"{name}.j2") if path.is_file()), None)


def _for_each_domain(overrides: Groups, file: str, max_dom: int) -> Groups:
    """WRF gives a lone value to d01 alone, and silently leaves the nests at its default."""
    known = known_keys(file)

    def spread(key: str, value: Any) -> Any:
        lone = value is not None and not isinstance(value, list)
        return [value] * max_dom if lone and key in known and known[key].per_domain else value

    return {name: {key: spread(key, group[key]) for key in group} for name, group in overrides.items()}


def _render(path: Path, context: dict[str, Any]) -> str:
    source = read_text(
        path, MAX_TEMPLATE_BYTES, fallback="cp1252"
    )  # accents can only be in comments and names
    try:
        return _compiled(source).render(context)
    except Exception as error:  # a user's template can raise anything
        frames = traceback.extract_tb(error.__traceback__)
        lines = [1, *(each.lineno for each in frames if each.filename == "<template>")]
        place = f"line {getattr(error, 'lineno', None) or lines[-1]}"
        unknown_name = isinstance(error, jinja2.UndefinedError)
        cure = f"A template can use: {', '.join(context)}." if unknown_name else "Correct that line."
        raise InputError(f"The template fails: {error}.", cure, path, place) from None


@cache
def _compiled(source: str) -> jinja2.Template:
    environment = SandboxedEnvironment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["fortran"] = fortran
    return environment.from_string(source)
