"""`wrfwind run`: bring a campaign in line with its case, and set it going."""

import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from wrfwind.base.errors import InputError, warn
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import Run, runs
from wrfwind.cases.model import Case
from wrfwind.cases.source import SettingsError
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.frozen import case_digest
from wrfwind.orchestrator.campaign.loading import load_tasks
from wrfwind.orchestrator.campaign.observing import look
from wrfwind.orchestrator.campaign.planning import Planner, Step
from wrfwind.orchestrator.campaign.recovery import settle
from wrfwind.orchestrator.campaign.state import Campaign, Index, Task, now
from wrfwind.orchestrator.cancelling import stop_tasks
from wrfwind.orchestrator.check import require_sound
from wrfwind.orchestrator.forcing.checks import require_forcing
from wrfwind.orchestrator.scripts import job_script
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.site_checks import missing_here
from wrfwind.orchestrator.stages import OWN_STAGES, task_keys
from wrfwind.slurm.jobs import NoAnswer, QueueFull, Refused


@dataclass(frozen=True)
class PlannedTask:
    """`action` is start, redo, resume, keep, held or failed. `job_id` is set if this call submitted a job."""

    task: str
    action: str
    reasons: list[str]
    job_id: str | None = None


@dataclass(frozen=True)
class Plan:
    folder: Path
    dry_run: bool
    tasks: list[PlannedTask] = field(default_factory=list)


def run_campaign(
    case: CaseLike, *, only: Only = None, dry_run: bool = False, overwrite: bool = False, retry: bool = False
) -> Plan:
    """Submit whatever the case still needs, and return at once. The jobs carry the campaign on themselves.

    It is safe to repeat. `overwrite` redoes outdated runs that have output, which moves to replaced/.
    `retry` tries failed runs again although nothing has changed.
    """
    case = load_case(case)
    _require_runnable(case, dry_run)
    campaign, chosen = Campaign(Layout.of(case).root), select_runs(case, only)
    if dry_run:
        return _summary(campaign, _plan(campaign, case, chosen, overwrite, retry, dry_run)[0].steps, None)
    with campaign.locked():
        planner, this = _plan(campaign, case, chosen, overwrite, retry, dry_run)
        _apply(this, planner.steps)
        try:
            this.advance()
        except Refused as error:
            raise InputError(
                f"Slurm refused a job: {error}", "Correct the cluster profile.", case.source.path
            ) from None
        except QueueFull as error:
            raise QueueFull(f"{error} Repeat `wrfwind run` when three places are free.") from None
    return _summary(campaign, planner.steps, this)


def _require_runnable(case: Case, dry_run: bool) -> None:
    if case.existing_runs:
        problem = "This case points at runs that already exist, so there is nothing to run."
        raise InputError(problem, "Remove existing_runs to simulate.", case.source.path, "existing_runs")
    missing = list(missing_here(case))
    checked = require_sound(case)
    if missing and not dry_run:
        raise SettingsError(case.source, missing)
    for problem in checked.problems:
        warn(case.source.describe(problem))


def _plan(
    campaign: Campaign, case: Case, chosen: list[Run], overwrite: bool, retry: bool, dry_run: bool
) -> tuple[Planner, Round]:
    old = campaign.index()
    keys = [*(old.tasks if old else []), *(key for run in runs(case) for key in task_keys(run).values())]
    tasks = load_tasks(campaign, keys)
    executor = old.executor if old else case.cluster.executor
    scheduler = campaign.scheduler(executor)
    queue = look(campaign, scheduler, tasks.values())
    if queue.silence and not dry_run and executor == case.cluster.executor:
        raise NoAnswer(f"{queue.silence} Nothing was changed: try again when it answers.")
    settle(campaign, tasks, queue)
    if executor != case.cluster.executor:
        if any(task.state == "submitted" for task in tasks.values()):
            problem = f"Jobs of this campaign may still be running with the {executor} executor."
            raise InputError(problem, "Run `wrfwind cancel` first.", case.source.path, "cluster")
        scheduler = campaign.scheduler(case.cluster.executor)
        queue = look(campaign, scheduler, [])
    planner = Planner(campaign, tasks, overwrite, retry)
    for run in chosen:
        planner.add(run)
    for step in planner.steps.values():
        if step.task.stage == "ungrib" and step.action in ("start", "redo", "resume") and not dry_run:
            require_forcing(step.frozen.run())
    index = Index(
        tasks=[key for key in dict.fromkeys(keys) if key in tasks or key in planner.steps],
        executor=case.cluster.executor,
        max_queued=case.cluster.max_queued,
        keeper_script=job_script(case.cluster, "keeper"),
        case_digest=case_digest(case) if len(chosen) == len(runs(case)) or not old else old.case_digest,
    )
    return planner, Round(campaign, index, scheduler, queue, tasks)


def _apply(this: Round, steps: dict[str, Step]) -> None:
    campaign, tasks = this.campaign, this.tasks
    redone = {key for key, step in steps.items() if step.action == "redo"}
    stop_tasks(
        this, [task for task in tasks.values() if task.key in redone or redone & task.needs.keys()], False
    )
    for frozen in {
        step.task.settings: step.frozen for step in steps.values() if step.action != "held"
    }.values():
        frozen.write(campaign.settings_file(frozen.name()))
    replaced = campaign.root / "replaced" / f"{now():%Y-%m-%dT%H%M%S}-{secrets.token_hex(2)}"
    for key, step in steps.items():
        if step.action == "redo":
            _set_aside(campaign, step, replaced)
        if task := _updated(tasks.get(key), step):
            tasks[key] = task
    this.tasks = {key: tasks[key] for key in _needs_first(this.index.tasks, tasks)}
    this.index.tasks = list(this.tasks)
    for task in this.tasks.values():
        if campaign.task(task.key) != task:
            campaign.save(task)
    this.index.write(campaign.index_file)


def _needs_first(keys: list[str], tasks: dict[str, Task]) -> dict[str, None]:
    ordered: dict[str, None] = {}
    for key in (key for key in keys if key in tasks):
        ordered |= _needs_first([need for need in tasks[key].needs if need not in ordered], tasks) | {
            key: None
        }
    return ordered


def _updated(old: Task | None, step: Step) -> Task | None:
    if step.action in ("start", "redo"):
        return step.task
    if old is None:
        return None
    old.outdated = step.reasons if step.action == "held" else []
    if step.action == "resume":
        old.resume()
    if step.action in ("resume", "keep") and old.state != "done":
        old.settings = step.task.settings
    return old


def _set_aside(campaign: Campaign, step: Step, replaced: Path) -> None:
    """A run's whole folder moves in one rename. What WPS made can be made again, and is simply replaced."""
    key, folder = step.task.key, campaign.folder(step.task.key)
    if step.task.stage == OWN_STAGES[0] and folder.exists():
        os.renames(folder, replaced / folder.relative_to(campaign.root))
    for report in (folder / "jobs").glob(f"{step.task.stage}-*.json"):
        report.unlink()
    campaign.state_file(key).unlink(missing_ok=True)


def _summary(campaign: Campaign, steps: dict[str, Step], this: Round | None) -> Plan:
    planned = []
    for key, step in steps.items():
        task = this.tasks.get(key) if this else None
        if task and task.cause == "refused":
            planned.append(PlannedTask(key, "failed", [f"Slurm refused it: {task.attempts[-1].detail}"]))
        else:
            job_id = task.attempts[-1].job_id if this and task and key in this.submitted else None
            planned.append(PlannedTask(key, step.action, step.reasons, job_id))
    return Plan(campaign.root, this is None, planned)
