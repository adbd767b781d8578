"""Job scripts, from a cluster profile and its scheduler's template in scripts/."""

import shlex
from pathlib import Path

import jinja2

from wrfwind.cases.cluster import Cluster, megabytes, minutes
from wrfwind.slurm.jobs import executor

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
    return template.render(cluster=cluster, asked=asked, command=command, launch=launch, **sizes)


def launcher(cluster: Cluster, ranks: int) -> list[str]:
    """The words that start an MPI program."""
    words = executor(cluster.executor).launcher(ranks) if cluster.launcher is None else cluster.launcher
    return [word.replace("{ranks}", str(ranks)) for word in words]
