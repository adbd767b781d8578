"""How long `wrfwind status` takes on a large campaign with large logs.

Every run is in its third job, half-way through wrf.exe. The logs are sparse files of full length, whose
last megabyte is real text. The peer finds the same model time by reading a log through, as grep would.
A stand-in for squeue lists every job as running, so the controller's own delay is left out.
"""

import argparse
import datetime as dt
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

from wrfwind import load_case
from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import Run, runs
from wrfwind.cases.schemes import SCHEMES
from wrfwind.orchestrator.campaign.frozen import case_digest
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Index, Task, now
from wrfwind.orchestrator.stages import task_keys

STEP = "Timing for main: time {:%Y-%m-%d_%H:%M:%S} on domain   1:    1.86268 elapsed seconds\n"


def write_log(path: Path, reached: dt.datetime, megabytes: int) -> None:
    text = (STEP.format(reached) * 12_000).encode()
    path.parent.mkdir(parents=True)
    with path.open("wb") as log:
        log.seek(max(megabytes * 10**6 - len(text), 0))
        log.write(text)


def write_run(campaign: Campaign, run: Run, number: int, megabytes: int) -> str:
    """The files of one run, and its row in squeue's answer."""
    for stage, key in task_keys(run).items():
        causes = {"wrf": ["time_limit", "time_limit", None], "post": []}.get(stage, ["success"])
        common = {"settings": "x", "submitted": now(), "started": now(), "starts": 1, "seconds": 80_000}
        attempts = [
            Attempt(name=f"{campaign.prefix}{stage}-{n}-{number}", job_id=str(number), cause=cause, **common)
            for n, cause in enumerate(causes)
        ]
        state = {"wrf": "submitted", "post": "waiting"}.get(stage, "done")
        campaign.save(Task(key=key, settings="x", inputs="x", needs={}, state=state, attempts=attempts))
        if stage == "wrf":
            running = attempts[-1].model_copy(
                update={"work": "segment-0003", "resumed_from": run.period.start}
            )
            running.write(campaign.job_file(key, running.name, ".json"))
            log = campaign.folder(key) / running.work / "rsl.error.0000"
            write_log(log, run.period.start + dt.timedelta(days=15), megabytes)
    return f"{number}|RUNNING|22:00:00|64|None|{running.name}\n"


def build(folder: Path, count: int, megabytes: int) -> Path:
    months = [f"{2000 + n // 12}-{n % 12 + 1:02d}" for n in range(-(-count // 4))]
    path = folder / "case.yaml"
    path.write_text(yaml.safe_dump({"format": 1, "months": months, "schemes": list(SCHEMES)[:4]}))
    case = load_case(path)
    campaign = Campaign(Layout.of(case).root)
    rows = [write_run(campaign, run, number, megabytes) for number, run in enumerate(runs(case), 1)]
    index = Index(
        tasks=[], executor="slurm", max_queued=None, keeper_script="", case_digest=case_digest(case)
    )
    index.write(campaign.index_file)
    (folder / "queue").write_text("".join(rows) + f"0|PENDING|0:00|1|Dependency|{campaign.keeper_name}\n")
    (folder / "squeue").write_text('#!/bin/sh\ncat "$(dirname "$0")/queue"\n')
    (folder / "squeue").chmod(0o755)
    return path


def timed_status(case: Path, *flags: str) -> tuple[float, float, str]:
    """The least wall time of three calls, their mean CPU time, and what they print."""
    command = [sys.executable, "-m", "wrfwind", "status", str(case), *flags]
    environment = os.environ | {"PATH": f"{case.parent}{os.pathsep}{os.environ['PATH']}"}
    seconds, cpu = [], sum(os.times()[2:4])
    for _ in range(3):
        start = time.perf_counter()
        said = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
        seconds.append(time.perf_counter() - start)
    return min(seconds), (sum(os.times()[2:4]) - cpu) / 3, said


def read_through(log: Path) -> float:
    start = time.perf_counter()
    with log.open("rb") as file:
        while chunk := file.read(2**20):
            chunk.rfind(b"Timing for main")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--megabytes", type=int, default=100, help="of each run's log")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case = build(Path(folder), options.runs, options.megabytes)
        table_seconds, table_cpu, _ = timed_status(case)
        json_seconds, json_cpu, said = timed_status(case, "--json")
        shown = json.loads(said)["runs"]
        assert all(run["state"] == "running" and 0.4 < run["progress"] < 0.6 for run in shown)
        sample = sorted(Path(folder).rglob("rsl.error.0000"))[:10]
        peer_seconds = sum(map(read_through, sample)) * len(shown) / len(sample)
    print(f"{len(shown)} running runs, each with a log of {options.megabytes} MB")
    print(
        f"status          {table_seconds:6.2f} s ({table_cpu:.2f} s of CPU), with start-up. Target: under 2 s"
    )
    print(f"status --json   {json_seconds:6.2f} s ({json_cpu:.2f} s of CPU)")
    print(f"reading the logs {peer_seconds:5.1f} s, {peer_seconds / table_seconds:.0f} times as long")


if __name__ == "__main__":
    main()
