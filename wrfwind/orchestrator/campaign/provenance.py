"""How a run was made, in the file that its atlases carry."""

import contextlib
import json
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.base.exports import plain
from wrfwind.base.files import write_text
from wrfwind.orchestrator.campaign.frozen import Frozen
from wrfwind.orchestrator.campaign.observing import reported
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Task
from wrfwind.orchestrator.campaign.stored import FORMAT

_JOB_FIELDS = {"job_id", "host", "started", "cause", "work", "resumed_from", "reached"}
_PRIVATE = ("setup", "python_setup", "options", "account")


def write_provenance(campaign: Campaign, task: Task, frozen: Frozen) -> None:
    """Record the run that `task` belongs to, from geogrid to wrf, as far as it has come."""
    attempts = [
        (each.stage, reported(campaign, each.key, attempt) if attempt.cause is None else attempt)
        for each in _with_earlier(campaign, task).values()
        for attempt in each.attempts
    ]
    folder = campaign.folder(task.key)
    as_run = sorted([*folder.glob("real/namelist.input"), *folder.glob("segment-*/namelist.input")])
    record = {
        "format": FORMAT,
        "run": frozen.run().name,
        "case_file": frozen.case_file,
        "case": _without_shell(frozen.case),
        "files": frozen.files,
        "run_files": frozen.run_files,
        "forcing_files": {stamp.path.name: stamp.digest for _, each in attempts for stamp in each.forcing},
        "last_namelist_input": as_run[-1].read_text(encoding="utf-8") if as_run else None,
        "versions": _versions([attempt for _, attempt in attempts]),
        "jobs": [
            {"stage": stage, "core_hours": round(each.core_hours, 4)}
            | {"program_digest": each.program and each.program.digest}
            | each.model_dump(include=_JOB_FIELDS)
            for stage, each in attempts
            if stage != "post"
        ],
        "recoveries": [recovery.model_dump() for _, each in attempts for recovery in each.recoveries],
        "notes": [note for _, each in attempts for note in each.notes],
    }
    write_text(folder / "provenance.json", json.dumps(plain(record), indent=1) + "\n")


def _with_earlier(campaign: Campaign, task: Task) -> dict[str, Task]:
    found: dict[str, Task] = {}
    for key, inputs in task.needs.items():
        with contextlib.suppress(InputError):  # a damaged record of an earlier stage must not stop the run
            if (earlier := campaign.task(key)) and earlier.inputs == inputs:
                found |= _with_earlier(campaign, earlier)
    return found | {task.key: task}


def _without_shell(case: dict[str, Any]) -> dict[str, Any]:
    """Atlases get published, and a profile's own commands and options may hold what should not be."""

    def public(section: dict[str, Any]) -> dict[str, Any]:
        kept = {key: value for key, value in section.items() if key not in _PRIVATE}
        return {key: public(value) if isinstance(value, dict) else value for key, value in kept.items()}

    return case | {"cluster": public(case["cluster"])}


def _versions(attempts: list[Attempt]) -> dict[str, str]:
    """Every version that had a hand in the run, since one can be upgraded between two jobs."""
    seen: dict[str, dict[str, str]] = {}
    for attempt in attempts:
        for program, version in attempt.versions.items():  # 4.6.0 and 4.6 are one release
            seen.setdefault(program, {}).setdefault(version.removesuffix(".0"), version)
    return {program: ", ".join(versions.values()) for program, versions in seen.items()}
