"""What each stage of WPS needs in its folder, which already holds namelist.wps."""

from pathlib import Path
from typing import Any

from wrfwind.base.files import write_text
from wrfwind.cases.matrix import Run
from wrfwind.forcing import extras
from wrfwind.forcing.intermediate import PREFIX, PRESSURE_PREFIX, dated
from wrfwind.forcing.met_em import verify_met_em
from wrfwind.forcing.tables import TERRAIN_LINK, geogrid_table, metgrid_table
from wrfwind.forcing.ungrib import ungrib_period
from wrfwind.templates.namelists import patch_namelist
from wrfwind.terrain.dataset import read_terrain

__all__ = ["prepare_geogrid", "prepare_metgrid", "ungrib_period", "verify_met_em"]


def prepare_geogrid(run: Run, folder: Path, wps_dir: Path) -> None:
    if run.case.terrain:
        read_terrain(run.case.terrain)  # geogrid would pass over missing tiles in silence
        _link(folder / TERRAIN_LINK, run.case.terrain)
    write_text(folder / "GEOGRID.TBL", geogrid_table(run.case, wps_dir))
    _patch(folder, "geogrid", {"opt_geogrid_tbl_path": "./"})


def prepare_metgrid(run: Run, folder: Path, wps_dir: Path) -> None:
    """The user's own intermediate files are linked under short names. They come last, and so prevail."""
    case, times = run.case, run.period.forcing_times
    prefixes = [PREFIX, PRESSURE_PREFIX] if case.forcing.levels == "model" else [PREFIX]
    for number, prefix in enumerate(extras.own_prefixes(case, times), 1):
        prefixes.append(f"OWN{number}")
        for time in times:
            _link(dated(folder / prefixes[-1], time), dated(prefix, time))
    constants = [extras.MEAN_TEMPERATURE] if extras.wants_mean_temperature(case) else []
    for number, path in enumerate(extras.own_constants(case), 1):
        constants.append(f"CONSTANT{number}")
        _link(folder / constants[-1], path)
    write_text(folder / "METGRID.TBL", metgrid_table(case, wps_dir))
    keys = {"fg_name": prefixes, "constants_name": constants or None, "opt_metgrid_tbl_path": "./"}
    _patch(folder, "metgrid", keys)


def _link(name: Path, target: Path) -> None:
    name.unlink(missing_ok=True)
    name.symlink_to(target.absolute())


def _patch(folder: Path, group: str, keys: dict[str, Any]) -> None:
    path = folder / "namelist.wps"
    write_text(path, patch_namelist(path.read_text(encoding="utf-8"), {group: keys}))
