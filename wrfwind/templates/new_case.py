"""The settings with which a new case starts: from a preset, a box on the map, or namelists."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError, suggest
from wrfwind.cases.dates import parse_moment, parse_month
from wrfwind.cases.designing import design_around
from wrfwind.cases.region import Box
from wrfwind.cases.source import SettingsError, Source, validate_settings
from wrfwind.templates.importing import import_namelists


def preset_file(name: str) -> Path:
    presets = {each.stem: each for each in Path(str(files("wrfwind.cases") / "presets")).iterdir()}
    if name not in presets:
        raise InputError(f"There is no preset {name}.", suggest(name, sorted(presets)), place="--preset")
    return presets[name]


def given_periods(months: list[str], start: object, end: object) -> dict[str, Any]:
    if bool(start) != bool(end):
        raise InputError("A run between two dates needs both of them.", "Give both --start and --end.")
    try:
        listed = [parse_month(month) for text in months for month in str(text).split(",")]
        dates = [{"start": parse_moment(start), "end": parse_moment(end)}] if start else []
    except ValueError as error:
        raise InputError(str(error), place="--months, --start or --end") from None
    return {key: value for key, value in (("months", listed), ("dates", dates)) if value}


def new_settings(
    preset: object, box: list[float], namelists: list[Path], periods: dict[str, Any], spacing_km: float
) -> tuple[dict[str, Any], list[str]]:
    """The settings, and notes on what they assume. There are no settings where a preset is to be copied."""
    if sum(map(bool, (preset, box, namelists))) > 1 or len(namelists) > 2:
        cure = "Give only one of --preset, --box and --from-namelists WPS [INPUT]."
        raise InputError("A case can start from only one source.", cure)
    if namelists:
        return import_namelists(namelists[0], namelists[1] if namelists[1:] else None, periods)
    if not (box or periods):
        return {}, []
    if len(box) != 4 or not periods:
        cure = "Give --box SOUTH NORTH WEST EAST with --months, or with --start and --end, and no --preset."
        raise InputError("A new region needs a place and a time.", cure)
    try:
        area = validate_settings(dict(zip(Box.model_fields, box, strict=True)), Box, Source(Path()))
    except SettingsError as error:
        cure = f"{error.problems[0].cure} The order is south north west east."
        raise InputError(error.problems[0].message, cure, place="--box") from None
    settings, notes = design_around(area, spacing_km * 1000)
    return settings | periods, notes
