"""The parts of a job script that a cluster profile decides."""

import shlex

from wrfwind.cases.cluster import Cluster, megabytes, minutes


def directives(cluster: Cluster, stage: str, *, mpi: bool) -> list[str]:
    asked = cluster.resources(stage)
    hours, rest = divmod(minutes(asked.time), 60)
    values = {
        "account": cluster.account,
        "partition": asked.partition,
        "qos": asked.qos,
        "time": f"{hours}:{rest:02d}:00",
        "nodes": asked.nodes,
        "ntasks": asked.ranks if mpi else 1,
        "cpus-per-task": None if mpi else asked.ranks,
        "mem": asked.memory and f"{megabytes(asked.memory)}M",
    }
    options = [f"--{name}={value}" for name, value in values.items() if value]
    return [f"#SBATCH {_quoted(option)}" for option in (*options, "--requeue", *asked.options)]


def _quoted(option: str) -> str:
    name, _, value = option.partition("=")
    return option if shlex.quote(option) == option else f'{name}="{value}"'


def environment_lines(cluster: Cluster) -> list[str]:
    """Shell commands that load the profile's modules and run its setup."""
    if not cluster.modules:
        return list(cluster.setup)
    return [
        "type module >/dev/null 2>&1 || source /etc/profile",
        f"module load {shlex.join(cluster.modules)} || exit",
        *cluster.setup,
    ]


def launcher(cluster: Cluster, ranks: int) -> list[str]:
    """The words that start an MPI program."""
    words = cluster.launcher
    if words is None and cluster.executor == "slurm":
        words = ["srun", "--kill-on-bad-exit"]
    elif words is None:
        words = ["mpirun", "-np", "{ranks}"] if ranks > 1 else []
    return [word.replace("{ranks}", str(ranks)) for word in words]
