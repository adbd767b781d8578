"""Where the programs and tables of a WRF or WPS build are."""

from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.cluster import FOLDER_VARIABLES, Cluster

BUILD_OF = {
    "geogrid": "wps_dir",
    "ungrib": "wps_dir",
    "metgrid": "wps_dir",
    "real": "wrf_dir",
    "wrf": "wrf_dir",
}


def profile_folder(cluster: Cluster, key: str) -> Path:
    folder = cluster.folder(key)
    if folder is None:
        cure = f"Set {key} in the cluster profile, or ${FOLDER_VARIABLES[key]}."
        raise InputError(f"The cluster's {key} is not given.", cure)
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder} on this machine.", f"Correct {key}.")
    return folder


def executable(cluster: Cluster, stage: str) -> Path:
    """A stage's program, in a build made by ./compile or installed by CMake."""
    build = profile_folder(cluster, BUILD_OF[stage])
    for place in ("", "main", "run", "bin"):
        for path in (build / place / f"{stage}.exe", build / place / stage):
            if path.is_file():
                return path
    raise InputError(f"There is no {stage}.exe in {build}.", f"Point {BUILD_OF[stage]} at a finished build.")


def wrf_tables(cluster: Cluster) -> Path:
    """The folder of the physics tables that WRF reads as it runs."""
    build = profile_folder(cluster, "wrf_dir")
    for folder in (build / "run", build):
        if (folder / "LANDUSE.TBL").is_file():
            return folder
    raise InputError(f"There is no run/LANDUSE.TBL in {build}.", "Point wrf_dir at the whole WRF build.")
