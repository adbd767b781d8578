"""The stages of a campaign, and the tasks that a run is made of."""

from dataclasses import dataclass
from pathlib import Path

from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import Run


@dataclass(frozen=True)
class Stage:
    needs: tuple[str, ...]
    outputs: str = ""  # what the next stage reads, as a pattern in the task's folder


STAGES = {
    "geogrid": Stage((), "geo_em.d??.nc"),
    "ungrib": Stage((), "*:????-??-??_??"),
    "metgrid": Stage(("geogrid", "ungrib"), "met_em.d??.*.nc"),
    "real": Stage(("metgrid",), "real/wrf*_d??"),
    "wrf": Stage(("real",)),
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
