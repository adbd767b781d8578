"""`wrfwind run`: bring a campaign in line with its case, and set it going."""

import contextlib
from dataclasses import dataclass, field
from pathlib import Path

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError, warn
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import runs
from wrfwind.cases.model import Case
from wrfwind.cases.source import SettingsError
from wrfwind.checks.checking import require_sound
from wrfwind.checks.cluster import missing_here
from wrfwind.forcing.requiring import require_forcing
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.applying import apply_plan
from wrfwind.orchestrator.campaign.frozen import case_digest
from wrfwind.orchestrator.campaign.loading import load_tasks
from wrfwind.orchestrator.campaign.observing import Queue, look
from wrfwind.orchestrator.campaign.planning import Planner, Step
from wrfwind.orchestrator.campaign.recovery import settle
from wrfwind.orchestrator.campaign.state import Campaign, Index
from wrfwind.orchestrator.scripts import job_script
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.stages import task_keys
from wrfwind.slurm.jobs import JobRefused, QueueFull


@dataclass(frozen=True)
class PlannedTask:
    """`action` is start, redo, resume, keep, held, failed or cancel. `job_id` is that of a new job."""

    task: str
    action: str
    reasons: list[str]
    job_id: str | None = None


@dataclass(frozen=True, repr=False)
class CampaignPlan(Displayed):
    folder: Path
    dry_run: bool
    tasks: list[PlannedTask] = field(default_factory=list)

    def brief(self) -> Brief:
        changed = [task for task in self.tasks if task.action != "keep" or task.job_id]
        if self.dry_run:
            title = "This was a dry run: nothing was submitted or written."
        elif count := sum(task.job_id is not None for task in changed):
            title = f"Jobs submitted: {count}. `wrfwind status` shows their progress."
        else:
            title = "No job was submitted." if changed else "Every run is done or under way."
        rows = [(task.task, task.action, task.job_id, "; ".join(task.reasons)) for task in changed]
        return Brief(title, ("task", "action", "job", "why"), rows)


def run_campaign(
    case: CaseLike, *, only: Only = None, dry_run: bool = False, overwrite: bool = False, retry: bool = False
) -> CampaignPlan:
    """Submit the jobs that a case still needs, and return at once.

    The jobs carry the campaign on by themselves. It is safe to call this again: nothing runs twice.

    Parameters
    ----------
    case : path or Case
        The case file, or what `load_case` returned.
    only : str or list of str, optional
        The runs to start: by model ("YSU"), period ("2014-06"), both ("YSU/2014-06") or wildcard.
        By default all of them.
    dry_run : bool
        Only say what would be done. Nothing is written or submitted.
    overwrite : bool
        Run outdated runs again even if they have output. That output moves to `replaced/`.
    retry : bool
        Try failed runs again although nothing has changed.

    Returns
    -------
    CampaignPlan
        Its `tasks` have the `action` taken on each stage, the `reasons`, and the `job_id` of a new job.

    Examples
    --------
    >>> _ = wrfwind.init_case("small.yaml")
    >>> plan = wrfwind.run_campaign("small.yaml", only="YSU", dry_run=True)
    >>> [task.task.rpartition("/")[2] for task in plan.tasks if task.action == "start"]
    ['geogrid', 'ungrib', 'metgrid', 'real', 'wrf', 'post']
    """
    case = load_case(case)
    _require_runnable(case, dry_run)
    campaign, chosen = Campaign(Layout.of(case).root), select_runs(case, only)
    with contextlib.nullcontext() if dry_run else campaign.locked():
        this = _open(campaign, case, dry_run)
        planner = Planner(campaign, this.tasks, overwrite, retry)
        for run in chosen:
            planner.add(run)
        wanted = {key for run in runs(case) for key in task_keys(run).values()}
        unwanted = [task.key for task in this.open_tasks() if task.key not in wanted]
        if not dry_run:
            _require_forcing(planner.steps)
            if not only:
                this.index.case_digest = case_digest(case)
            apply_plan(this, planner.steps, unwanted if overwrite else [])
            _advance(this, case)
    left = [
        PlannedTask(key, "cancel" if overwrite else "held", ["it is no longer in the case"])
        for key in unwanted
    ]
    return CampaignPlan(
        campaign.root, dry_run, [_outcome(this, step) for step in planner.steps.values()] + left
    )


def _require_runnable(case: Case, dry_run: bool) -> None:
    if case.existing_runs:
        problem = "This case points at runs that already exist, so there is nothing to run."
        raise InputError(problem, "Remove `existing_runs` to simulate.", case.source.path, "existing_runs")
    missing = list(missing_here(case))
    checked = require_sound(case)
    if missing and not dry_run:
        raise SettingsError(case.source, missing)
    for warning in checked.problems:
        warn(case.source.describe(warning))


def _open(campaign: Campaign, case: Case, dry_run: bool) -> Round:
    """The campaign as it stands, with the index that this case gives it. Nothing is written."""
    old, cluster = campaign.index(), case.cluster
    keys = [*(old.tasks if old else []), *(key for run in runs(case) for key in task_keys(run).values())]
    index = Index(
        tasks=keys,
        executor=cluster.executor,
        max_queued=cluster.max_queued,
        keeper_script=job_script(cluster, "keeper"),
        case_digest=old.case_digest if old else case_digest(case),
    )
    this = Round(
        campaign, index, campaign.scheduler(cluster.executor), Queue({}, []), load_tasks(campaign, keys)
    )
    if old and old.executor != cluster.executor and this.open_tasks():
        problem = f"This campaign is still under way with the {old.executor} executor."
        raise InputError(problem, "Run `wrfwind cancel`, then try again.", case.source.path, "cluster")
    if this.open_tasks() or not dry_run:
        this.queue = look(campaign, this.scheduler, this.tasks.values())
    if not dry_run:
        this.queue.require_answer()
    settle(campaign, this.tasks, this.queue)
    return this


def _require_forcing(steps: dict[str, Step]) -> None:
    for step in steps.values():
        if step.task.stage == "ungrib" and step.action in ("start", "redo", "resume"):
            require_forcing(step.frozen.run())


def _advance(this: Round, case: Case) -> None:
    try:
        this.advance()
    except JobRefused as error:
        problem = f"The scheduler refused a job: {error}"
        raise InputError(problem, "Correct the cluster profile.", case.source.path, "cluster") from None
    except QueueFull as error:
        raise QueueFull(f"{error} Repeat `wrfwind run` when the site allows you three more jobs.") from None


def _outcome(this: Round, step: Step) -> PlannedTask:
    key = step.task.key
    if key not in this.submitted:
        return PlannedTask(key, step.action, step.reasons)
    attempt = this.tasks[key].attempts[-1]
    if attempt.cause == "refused":
        return PlannedTask(key, "failed", [f"The scheduler refused it: {attempt.detail}"])
    return PlannedTask(key, step.action, step.reasons, attempt.job_id)
