"""Starting a case, and rendering it."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, suggest
from wrfwind.base.files import write_text
from wrfwind.cases.dates import parse_moment, parse_month
from wrfwind.cases.designing import design_around
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import runs
from wrfwind.cases.model import Case
from wrfwind.cases.region import Box
from wrfwind.cases.source import SettingsError, Source, validate_settings
from wrfwind.cases.writing import refuse_to_replace, write_case
from wrfwind.checks.settings import settings_problems
from wrfwind.orchestrator.scripts import job_scripts
from wrfwind.templates.importing import import_namelists
from wrfwind.templates.rendering import render_run

DEFAULT_PRESET = "guajira-small"


def init_case(
    output: PathLike,
    *,
    preset: str | None = None,
    box: Sequence[float] | None = None,
    namelists: Sequence[PathLike] = (),
    months: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    spacing_km: float = 3,
) -> Path:
    """Write a commented case from a preset, a box (south, north, west, east), or existing namelists.

    `namelists` is namelist.wps and, if you have it, namelist.input. An existing file is never replaced.
    """
    output = Path(output)
    refuse_to_replace(output)
    if sum(map(bool, (preset, box, namelists))) > 1 or len(namelists) > 2:
        cure = "Give one of --preset, --box and --from-namelists WPS [INPUT]."
        raise InputError("A case starts from one source.", cure, output)
    periods = _periods(months, start, end, output)
    if namelists:
        wps, wrf = Path(namelists[0]), Path(namelists[1]) if len(namelists) > 1 else None
        settings, notes = import_namelists(wps, wrf, periods)
    elif box and periods:
        edges = dict(zip(("south", "north", "west", "east"), box, strict=True))
        settings, notes = design_around(_box(edges, output), spacing_km * 1000)
        settings |= periods
    elif box or periods:
        raise InputError(
            "A new region needs a place and a time.", "Give --box, and --months or --start and --end.", output
        )
    else:
        return write_text(output, _preset_text(preset or DEFAULT_PRESET, output))
    return write_case({"name": output.stem} | settings, output, notes)


def render_case(case: CaseLike, output: PathLike) -> list[Path]:
    """Write each run's namelists, tslist and job scripts in output/MODEL/PERIOD. Returns those folders."""
    case = load_case(case)
    problems, _ = settings_problems(case, to_run=True)
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise SettingsError(case.source, errors)
    rendered = {Path(output, run.name): render_run(run) | job_scripts(run) for run in runs(case)}
    for folder, texts in rendered.items():
        for name, text in texts.items():
            write_text(folder / name, text)
    return list(rendered)


def case_schema() -> dict[str, Any]:
    """The JSON Schema of case files, for editors."""
    schema = Case.model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "wrfwind case"}


def _periods(months: Sequence[str], start: str | None, end: str | None, output: Path) -> dict[str, Any]:
    if bool(start) != bool(end):
        raise InputError("A dated run needs both of its ends.", "Give --start and --end.", output)
    try:
        listed = [parse_month(month) for text in months for month in text.split(",")]
        dates = [{"start": parse_moment(start), "end": parse_moment(end)}] if start else []
    except ValueError as error:
        raise InputError(str(error), file=output, place="--months, --start or --end") from None
    return {key: value for key, value in (("months", listed), ("dates", dates)) if value}


def _box(edges: dict[str, float], output: Path) -> Box:
    try:
        return validate_settings(edges, Box, Source(output))
    except SettingsError as error:
        first = error.problems[0]
        raise InputError(
            first.message, f"{first.cure} The order is south north west east.", output, "--box"
        ) from None


def _preset_text(name: str, output: Path) -> str:
    presets = {
        each.name.removesuffix(".yaml"): each for each in (files("wrfwind.cases") / "presets").iterdir()
    }
    if name not in presets:
        raise InputError(f"There is no preset {name}.", suggest(name, sorted(presets)), output, "--preset")
    return presets[name].read_text(encoding="utf-8")
