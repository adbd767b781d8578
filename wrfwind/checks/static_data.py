"""The data sets that geogrid will open for a case."""

from pathlib import Path

from wrfwind.cases.model import Case
from wrfwind.forcing.tables import setting, settings, table_entries
from wrfwind.templates.namelists import columns


def missing_static_data(case: Case, wps_dir: Path, geog_dir: Path) -> list[str]:
    entries = [one for one in table_entries(case, wps_dir, "geogrid") if setting(one, "optional") != "yes"]
    needed = dict.fromkeys(_data_set(entry, resolutions) for resolutions in _asked(case) for entry in entries)
    return [name for name in needed if name and not (geog_dir / name / "index").is_file()]


def missing_optional_data(case: Case, wps_dir: Path, geog_dir: Path, field: str) -> str:
    """The data set to install, if on some domain no entry for the field has its data. Otherwise nothing."""
    entries = [one for one in table_entries(case, wps_dir, "geogrid") if setting(one, "name") == field]
    for resolutions in _asked(case):
        names = list(filter(None, (_data_set(entry, resolutions) for entry in entries)))
        if names and not any((geog_dir / name / "index").is_file() for name in names):
            return names[0]
    return ""


def _asked(case: Case) -> list[str]:
    return list(map(str, columns(case.namelist.wps.get("geogrid", {}).get("geog_data_res")))) or ["default"]


def _data_set(entry: str, resolutions: str) -> str:
    """That of the first resolution asked for that the entry has, or else its default."""
    paths = dict(value.partition(":")[::2] for value in settings(entry, "rel_path"))
    return next(filter(None, map(paths.get, (*resolutions.split("+"), "default"))), "").rstrip("/")
