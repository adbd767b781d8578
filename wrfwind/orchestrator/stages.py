"""The stages of a campaign, and the tasks that a run is made of."""

from dataclasses import dataclass
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.cluster import FOLDER_VARIABLES, Cluster
from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import Run


@dataclass(frozen=True)
class Stage:
    needs: tuple[str, ...]
    outputs: str = ""  # what the next stage reads, as a pattern in the task's folder
    build: str = ""  # the profile's key for the folder that holds the executable


STAGES = {
    "geogrid": Stage((), "geo_em.d??.nc", "wps_dir"),
    "ungrib": Stage((), "FILE:*", "wps_dir"),
    "metgrid": Stage(("geogrid", "ungrib"), "met_em.d??.*.nc", "wps_dir"),
    "real": Stage(("metgrid",), "real/wrf*_d??", "wrf_dir"),
    "wrf": Stage(("real",), "", "wrf_dir"),
    "post": Stage(("wrf",)),
}
OWN_STAGES = ("real", "wrf", "post")  # the others serve several runs


def task_folders(run: Run) -> dict[str, Path]:
    layout = Layout.of(run.case)
    wps, own = layout.wps(run), layout.run(run)
    return {"geogrid": layout.geogrid(run), "ungrib": wps, "metgrid": wps} | dict.fromkeys(OWN_STAGES, own)


def task_keys(run: Run) -> dict[str, str]:
    """The name of each of a run's tasks: its folder in the campaign and its stage, as wps/2014-06/ungrib."""
    root = Layout.of(run.case).root
    return {stage: f"{folder.relative_to(root)}/{stage}" for stage, folder in task_folders(run).items()}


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
    build = profile_folder(cluster, STAGES[stage].build)
    for place in ("", "main", "run", "bin"):
        for path in (build / place / f"{stage}.exe", build / place / stage):
            if path.is_file():
                return path
    raise InputError(
        f"There is no {stage}.exe in {build}.", f"Point {STAGES[stage].build} at a finished build."
    )


def wrf_tables(cluster: Cluster) -> Path:
    """The folder of the physics tables that WRF reads as it runs."""
    build = profile_folder(cluster, "wrf_dir")
    for folder in (build / "run", build):
        if (folder / "LANDUSE.TBL").is_file():
            return folder
    raise InputError(f"There is no run/LANDUSE.TBL in {build}.", "Point wrf_dir at the whole WRF build.")
