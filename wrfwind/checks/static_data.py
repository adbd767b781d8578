"""The data sets that geogrid will open for a case."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.model import Case
from wrfwind.forcing.tables import setting, settings, table_entries
from wrfwind.templates.namelists import columns

MANDATORY_ARCHIVE = "https://www2.mmm.ucar.edu/wrf/src/wps_files/geog_high_res_mandatory.tar.gz"
DOWNLOAD_PAGE = "https://www2.mmm.ucar.edu/wrf/users/download/get_sources_wps_geog.html"
# What GEOGRID.TBL of WPS 4.6 cannot do without at the default resolution. The archive has them all.
_MANDATORY = (
    *("topo_gmted2010_30s", "modis_landuse_20class_30s_with_lakes", "soiltemp_1deg", "soiltype_top_30s"),
    *("soiltype_bot_30s", "albedo_modis", "greenfrac_fpar_modis", "lai_modis_10m", "maxsnowalb_modis"),
    "orogwd_10m",
)


@dataclass(frozen=True)
class StaticData:
    """A folder of geog_dir. `present` is None if geog_dir is not on this machine."""

    name: str
    present: bool | None
    url: str


def static_data(case: Case, optional_fields: Iterable[str] = ()) -> list[StaticData]:
    """By the GEOGRID.TBL of the case's WPS. Without that, only the default resolution is known."""
    if case.forcing.met_em or case.existing_runs or not case.domains:
        return []
    wps_dir, geog_dir = (case.cluster.folder(key) for key in ("wps_dir", "geog_dir"))
    paths = list(_MANDATORY) if set(_asked(case)) == {"default"} else []
    with contextlib.suppress(InputError):  # another check reports a missing table
        paths = _needed(case, wps_dir, set(optional_fields)) if wps_dir and wps_dir.is_dir() else paths
    found = []
    for name in dict.fromkeys(map(_top, paths)):
        parts = [path for path in paths if _top(path) == name]
        present = all(_is_there(geog_dir, part) for part in parts) if geog_dir and geog_dir.is_dir() else None
        found.append(StaticData(name, present, MANDATORY_ARCHIVE if name in _MANDATORY else DOWNLOAD_PAGE))
    return found


def where_to_get(names: Iterable[str]) -> str:
    tops = list(dict.fromkeys(map(_top, names)))
    others = [name for name in tops if name not in _MANDATORY]
    archive = f"Unpack {MANDATORY_ARCHIVE} (2.8 GB, and 29 GB unpacked), and set geog_dir to its WPS_GEOG."
    page = f"Get {', '.join(others)} from {DOWNLOAD_PAGE}, and unpack that in geog_dir."
    return " ".join([archive] * (len(others) < len(tops)) + [page] * bool(others))


def missing_static_data(case: Case, wps_dir: Path, geog_dir: Path) -> list[str]:
    missing = (path for path in _needed(case, wps_dir, set()) if not (geog_dir / path / "index").is_file())
    return list(dict.fromkeys(map(_top, missing)))


def missing_optional_data(case: Case, wps_dir: Path, geog_dir: Path, field: str) -> str:
    """The data set to install, if on some domain no entry for the field has its data. Otherwise nothing."""
    entries = [one for one in table_entries(case, wps_dir, "geogrid") if setting(one, "name") == field]
    for resolutions in _asked(case):
        names = list(filter(None, (_data_set(entry, resolutions) for entry in entries)))
        if names and not any((geog_dir / name / "index").is_file() for name in names):
            return names[0]
    return ""


def _needed(case: Case, wps_dir: Path, optional_fields: set[str]) -> list[str]:
    entries = [
        entry
        for entry in table_entries(case, wps_dir, "geogrid")
        if setting(entry, "optional") != "yes" or setting(entry, "name") in optional_fields
    ]
    return list(filter(None, (_data_set(entry, asked) for asked in _asked(case) for entry in entries)))


def _top(path: str) -> str:
    return path.partition("/")[0]


def _is_there(geog_dir: Path, path: str) -> bool:
    return any((geog_dir / path / index).is_file() for index in ("index", "con/index"))  # orogwd has parts


def _asked(case: Case) -> list[str]:
    return list(map(str, columns(case.namelist.wps.get("geogrid", {}).get("geog_data_res")))) or ["default"]


def _data_set(entry: str, resolutions: str) -> str:
    """That of the first resolution asked for that the entry has, or else its default."""
    paths = dict(value.partition(":")[::2] for value in settings(entry, "rel_path"))
    return next(filter(None, map(paths.get, (*resolutions.split("+"), "default"))), "").rstrip("/")
