"""Slurm, through its own commands."""

import os
import re
import subprocess
from collections.abc import Sequence

from wrfwind.slurm.jobs import JobRefused, NoAnswer, QueuedJob, QueueFull, Scheduler, Submission

_NO_ANSWER = re.compile(
    r"timed? ?out|unable to contact|connection refused|connect failure|zero bytes|temporarily unable"
    r"|temporarily unavailable|try again|standby mode|communication|unexpected message",
    re.IGNORECASE,
)
_QUEUE_FULL = re.compile(r"MaxSubmit|SubmitJobs?\w*Limit")
_SITE_VARIABLES = re.compile(r"SLURM_(CONF.*|CLUSTERS|JWT|MPI_TYPE|ACCOUNT)")


class Slurm(Scheduler):
    template, program, job_variable = "slurm.sh.j2", "sbatch", "SLURM_JOB_ID"

    @staticmethod
    def launcher(ranks: int) -> list[str]:
        return ["srun", "--kill-on-bad-exit"]

    def submit(self, request: Submission) -> str:
        options = {
            "job-name": request.name,
            "chdir": request.script.parent,
            "output": str(request.log).replace("%", "%%"),
            "open-mode": "append",
            "dependency": ":".join(["afterok", *request.after_success]) if request.after_success else None,
            "kill-on-invalid-dep": "yes" if request.after_success else None,
            "begin": request.delay_seconds and f"now+{request.delay_seconds}",
            "mem": request.megabytes,
        }
        flags = [f"--{name}={value}" for name, value in options.items() if value]
        answer = self._call("sbatch", "--parsable", *flags, str(request.script), *request.arguments)
        # Sites print notices around the id, and a federation adds ";cluster".
        if number := re.search(r"^(\d+)(;\S+)?\s*$", answer, re.MULTILINE):
            return number[1]
        raise NoAnswer(f"sbatch gave no job id, but: {answer.strip()}")

    def queue(self) -> list[QueuedJob]:
        # By user and not by id, since one id that Slurm has forgotten fails the whole query.
        everything = ("--all", "--states=all", f"--user={os.getuid()}")
        return parse_jobs(self._call("squeue", "--noheader", *everything, "--format=%i|%T|%M|%C|%r|%j"))

    def history(self, ids: Sequence[str]) -> list[QueuedJob]:
        if not ids:
            return []
        fields = "--format=JobID,State,Elapsed,AllocCPUS,Reason,JobName"
        try:
            return parse_jobs(self._call("sacct", "-X", "-n", "-P", fields, f"--jobs={','.join(ids)}"))
        except (NoAnswer, JobRefused):  # many sites keep no accounts
            return []

    def start_after_any(self, waiting: str, ids: Sequence[str]) -> None:
        either = "?".join(f"afterany:{each}" for each in ids)
        self._call("scontrol", "update", f"JobId={waiting}", f"Dependency={either}", "StartTime=now")

    def requeue(self, running: str) -> None:
        self._call("scontrol", "requeue", running)

    def cancel(self, ids: Sequence[str]) -> None:
        if ids:
            self._call("scancel", "--quiet", *ids)

    def _call(self, *command: str) -> str:
        try:
            result = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                env=_environment(),
                timeout=self.patience_seconds,
            )
        except FileNotFoundError:
            raise NoAnswer(f"Slurm's {command[0]} is not on this machine's PATH.") from None
        except subprocess.TimeoutExpired:
            raise NoAnswer(f"{command[0]} gave no answer in {self.patience_seconds:g} s.") from None
        if result.returncode == 0:  # even with "error:" on stderr
            return result.stdout
        message = " ".join(result.stderr.split()) or f"{command[0]} exited with {result.returncode}"
        if _QUEUE_FULL.search(message):
            raise QueueFull(message)
        unanswered = command[0] == "squeue" or result.returncode < 0 or _NO_ANSWER.search(message)
        raise (NoAnswer if unanswered else JobRefused)(message.rstrip(".") + ".")


def _environment() -> dict[str, str]:
    """Ours, less what would filter a query, or hand this job's size and scratch folder to the next job."""
    dropped = ("SQUEUE_", "SACCT_", "SCANCEL_", "SBATCH_WAIT", "SBATCH_ARRAY_INX")
    of_this_job = ("SLURM_", "SLURMD_", "SRUN_", "TMPDIR") if "SLURM_JOB_ID" in os.environ else ()
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(dropped + of_this_job) or _SITE_VARIABLES.fullmatch(name)
    }


def parse_jobs(table: str) -> list[QueuedJob]:
    """Rows of id|state|time|cores|reason|name. Other lines are a site's banners."""
    rows = [line.split("|", 5) for line in table.splitlines()]
    return [
        QueuedJob(
            number, name, state.split()[0], _seconds(time), int(cores), "" if reason == "None" else reason
        )
        for number, state, time, cores, reason, name in (row for row in rows if len(row) == 6)
        if state.strip() and cores.isdecimal()
    ]


def _seconds(time: str) -> int:
    clock = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", time)
    parts = clock.groups() if clock else ()
    return sum(int(part or 0) * unit for part, unit in zip(parts, (86400, 3600, 60, 1), strict=False))
