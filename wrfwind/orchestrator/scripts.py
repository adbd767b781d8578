"""The job scripts of a campaign."""

import shlex
import sys

from wrfwind.cases.builds import BUILD_OF
from wrfwind.cases.cluster import Cluster
from wrfwind.cases.matrix import Run
from wrfwind.orchestrator.stages import STAGES
from wrfwind.slurm.script import directives, environment_lines, launcher


def job_scripts(run: Run) -> dict[str, str]:
    return {f"{stage}.sbatch": job_script(run.case.cluster, stage) for stage in STAGES}


def job_script(cluster: Cluster, stage: str) -> str:
    """The script of a stage or of the keeper.

    Python prepares the stage and calls the script back to start each program. So the site's modules
    reach WRF, and never the interpreter, which they could break.
    """
    has_program = stage in BUILD_OF
    lines = ["#!/bin/bash", *directives(cluster, stage, mpi=has_program), ""]
    if has_program:
        ranks = cluster.resources(stage).ranks
        is_mpi = stage in ("real", "wrf") or ranks > 1
        start = [*(launcher(cluster, ranks) if is_mpi else []), *cluster.container]
        steps = [
            "shift",
            'ulimit -s "$(ulimit -H -s)"  # WRF keeps large arrays on the stack',
            "export SLURM_EXPORT_ENV=ALL  # so that srun hands the modules on",
            *environment_lines(cluster),
            " ".join(["exec", *map(shlex.quote, start), '"$@"']),
        ]
        lines += ['if [ "$1" = launch ]; then', *(f"    {step}" for step in steps), "fi", ""]
    module = "wrfwind.orchestrator.campaign.keeper" if stage == "keeper" else "wrfwind.orchestrator.jobs.main"
    lines += [
        "# `wrfwind run` submits this script, with the campaign's folder and the job's name.",
        f'exec {shlex.quote(sys.executable)} -P -m {module} "$@"',
    ]
    return "\n".join(lines) + "\n"
