"""Job scripts, from a cluster profile and its scheduler's template in scripts/."""

import os
import shlex
from pathlib import Path

import jinja2

from wrfwind.cases.cluster import Cluster, megabytes, minutes
from wrfwind.slurm.jobs import executor

# What a module or an environment may have set for this Python and its libraries.
_SEARCH_PATHS = ("LD_LIBRARY_PATH", "PYTHONPATH")
_VARIABLES = (
    "PYTHONHOME", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "ECCODES_DIR",
    "ECCODES_DEFINITION_PATH", "HDF5_PLUGIN_PATH",
)  # fmt: skip
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("scripts")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters["words"] = shlex.join


def render_script(cluster: Cluster, stage: str, command: str, launch: list[str] | None = None) -> str:
    """A script that asks for a stage's resources and runs the shell `command`.

    With `launch`, the job gets one task for each rank, and `SCRIPT launch PROGRAM` starts a program behind
    those words. So the site's modules reach WRF, and never our interpreter, which they could break.
    """
    asked = cluster.resources(stage)
    sizes = {"minutes": minutes(asked.time), "megabytes": asked.memory and megabytes(asked.memory)}
    template = _TEMPLATES.get_template(executor(cluster.executor).template)
    return template.render(cluster=cluster, asked=asked, command=command, launch=launch, **sizes, **_python())


def _python() -> dict[str, dict[str, str]]:
    folders = {name: filter(None, os.environ.get(name, "").split(":")) for name in _SEARCH_PATHS}
    paths = {name: ":".join(dict.fromkeys(map(os.path.abspath, each))) for name, each in folders.items()}
    return {
        "search_paths": {name: value for name, value in paths.items() if value},
        "variables": {name: os.environ[name] for name in _VARIABLES if os.environ.get(name)},
    }


def launcher(cluster: Cluster, ranks: int) -> list[str]:
    """The words that start an MPI program."""
    words = executor(cluster.executor).launcher(ranks) if cluster.launcher is None else cluster.launcher
    return [word.replace("{ranks}", str(ranks)) for word in words]
