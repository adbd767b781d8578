"""`wrfwind status`: where every run stands. It only reads, and takes no lock."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrfwind.base.display import Brief, Displayed
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.orchestrator.campaign.frozen import case_digest
from wrfwind.orchestrator.campaign.loading import load_tasks
from wrfwind.orchestrator.campaign.observing import Queue, look, modified
from wrfwind.orchestrator.campaign.recovery import settle
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Index, Task, now
from wrfwind.orchestrator.diagnosis.causes import CAUSES
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.stages import OWN_STAGES, task_keys

UNDER_WAY = ("waiting", "queued", "running")
_PATIENCE_SECONDS = 15
_HEADINGS = ("run", "state", "stage", "model time", "progress", "speed", "ETA (UTC)", "attempts", "core-h")


@dataclass
class RunStatus:
    """`state` is not_started, waiting, queued, running, done, failed, cancelled or stalled."""

    name: str
    model: str
    period: str
    folder: Path
    state: str = "not_started"
    stage: str | None = None
    job_id: str | None = None
    model_time: dt.datetime | None = None
    progress: float = 0  # of the simulation with its spin-up, from 0 to 1
    speed: float | None = None  # simulated hours in an hour
    eta: dt.datetime | None = None  # if it never had to queue again
    attempts: int = 0  # of wrf, or of the stage that stopped the run
    core_hours: float = 0  # of its own jobs: those of WPS count only in the campaign's total
    cause: str | None = None
    detail: str = ""
    advice: str = ""
    recoveries: list[dict[str, Any]] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def row(self) -> tuple[object, ...]:
        reached = self.model_time and f"{self.model_time:%Y-%m-%d %H:%M}"
        speed, eta = self.speed and f"{self.speed:.1f}×", self.eta and f"{self.eta:%b %d %H:%M}"
        progress, cost = f"{int(self.progress * 100)}%", f"{self.core_hours:,.1f}"
        return self.name, self.state, self.stage, reached, progress, speed, eta, self.attempts, cost


@dataclass(repr=False)
class CampaignStatus(Displayed):
    folder: Path
    runs: list[RunStatus]
    core_hours: float = 0
    notes: list[str] = field(default_factory=list)

    def brief(self) -> Brief:
        counts = ", ".join(f"{n} {state}" for state, n in Counter(run.state for run in self.runs).items())
        title = f"{counts or 'No runs'}. {self.core_hours:,.1f} core-hours so far."
        return Brief(title, _HEADINGS, [run.row() for run in self.runs])

    @property
    def under_way(self) -> bool:
        return any(run.state in UNDER_WAY for run in self.runs)


def campaign_status(case: CaseLike, *, only: Only = None, ask_scheduler: bool = True) -> CampaignStatus:
    """The state, progress and cost of each run of a campaign. It only reads.

    Parameters
    ----------
    case : path or Case
        The case file, or what `load_case` returned.
    only : str or list of str, optional
        The runs to show: by model ("YSU"), period ("2014-06"), both ("YSU/2014-06") or wildcard.
        By default all of them.
    ask_scheduler : bool
        If false, the scheduler is not asked, and the campaign's files alone tell.

    Returns
    -------
    CampaignStatus
        Its `runs` have `state`, `stage`, `progress` (0 to 1), `speed` (simulated hours in an hour),
        `eta` (UTC), `core_hours`, and for a failure its `cause` and `advice`.

    Examples
    --------
    >>> _ = wrfwind.init_case("small.yaml")
    >>> status = wrfwind.campaign_status("small.yaml", only="YSU")
    >>> status.runs[0].state, status.under_way
    ('not_started', False)
    """
    case = load_case(case)
    campaign = Campaign(Layout.of(case).root)
    chosen = [] if case.existing_runs else select_runs(case, only)
    keys = [task_keys(run) for run in chosen]
    last_round = modified(campaign.index_file)
    index, tasks, queue = survey(campaign, case, keys, ask_scheduler)
    # A keeper may be at work, or have come and gone, while we look.
    busy = campaign.is_locked() or modified(campaign.index_file) != last_round
    kept = busy or bool(queue.silence) or queue.is_live(campaign.keeper_name)
    runs = [
        _run_status(run, campaign.folder(each["wrf"]), tasks_of(each, tasks), queue, kept)
        for run, each in zip(chosen, keys, strict=True)
    ]
    total = sum(attempt.core_hours for task in tasks.values() for attempt in task.attempts)
    status = CampaignStatus(campaign.root, runs, total)
    if queue.silence and ask_scheduler:
        status.notes.append(f"The scheduler did not answer, so this is what the files show. {queue.silence}")
    if index and index.case_digest != case_digest(case):
        status.notes.append("The case was edited. `wrfwind run --dry-run` shows which runs are now outdated.")
    if not kept and status.under_way:
        status.notes.append("No follow-up job is in the queue. Repeat `wrfwind run` to submit one.")
    return status


def survey(
    campaign: Campaign, case: Case, keys: list[dict[str, str]], ask_scheduler: bool
) -> tuple[Index | None, dict[str, Task], Queue]:
    """The tasks of some runs, as the next keeper will find them."""
    index, tasks = campaign.index(), load_tasks(campaign, (key for each in keys for key in each.values()))
    queue = Queue({}, [], silence="" if ask_scheduler else "It was not asked.")
    if ask_scheduler and any(task.state in ("waiting", "submitted") for task in tasks.values()):
        scheduler = campaign.scheduler((index or case.cluster).executor, _PATIENCE_SECONDS)
        queue = look(campaign, scheduler, tasks.values())
    settle(campaign, tasks, queue)
    return index, tasks, queue


def tasks_of(keys: dict[str, str], tasks: dict[str, Task]) -> dict[str, Task]:
    """One run's tasks, by stage."""
    return {stage: tasks[key] for stage, key in keys.items() if key in tasks}


def current_task(tasks: dict[str, Task]) -> Task:
    """The task that a run is at: of those that it still needs, one that has stopped it, or else the first."""
    done = [stage for stage in OWN_STAGES if stage in tasks and tasks[stage].state == "done"]
    stages = list(tasks)
    left = [
        task for task in list(tasks.values())[stages.index(done[-1]) if done else 0 :] if task.state != "done"
    ]
    stopped = [task for task in left if task.state in ("failed", "cancelled")]
    return (stopped or left or [tasks[stages[-1]]])[0]


def _run_status(run: Run, folder: Path, tasks: dict[str, Task], queue: Queue, kept: bool) -> RunStatus:
    status = RunStatus(run.name, run.model, run.period.name, folder)
    if "wrf" not in tasks:
        return status
    task = current_task(tasks)
    own = [attempt for stage in OWN_STAGES if stage in tasks for attempt in tasks[stage].attempts]
    every = [attempt for each in tasks.values() for attempt in each.attempts]
    status.stage, status.state, status.cause = task.stage, task.state, task.cause
    status.attempts = sum(each.starts for each in (task if task.cause else tasks["wrf"]).attempts)
    status.core_hours = sum(attempt.core_hours for attempt in own)
    status.recoveries = [recovery.model_dump() for attempt in every for recovery in attempt.recoveries]
    status.notes = list({note: None for attempt in every for note in attempt.notes})
    status.outdated = tasks["wrf"].outdated
    if task.state == "submitted":
        _describe_job(status, task.attempts[-1], queue)
    elif task.state == "waiting" and (not kept or _needs_were_replaced(task, tasks)):
        status.state, status.advice = "stalled", "No job in the queue will continue it. Repeat `wrfwind run`."
    elif task.state == "cancelled":
        status.advice = "It was cancelled. `wrfwind run` resumes it."
    elif task.cause:
        cause, last = CAUSES.get(task.cause), task.attempts[-1:]
        status.advice = f"{cause.meaning} {cause.advice} Then use `wrfwind run --retry`." if cause else ""
        status.detail = "".join(attempt.detail for attempt in last)
    _describe_progress(status, run, tasks["wrf"])
    return status


def _needs_were_replaced(task: Task, tasks: dict[str, Task]) -> bool:
    inputs = {each.key: each.inputs for each in tasks.values()}
    return any(inputs.get(key) != wanted for key, wanted in task.needs.items())


def _describe_job(status: RunStatus, attempt: Attempt, queue: Queue) -> None:
    job = queue.jobs.get(attempt.name)
    status.job_id = attempt.job_id
    status.state = "running" if attempt.started or (job and job.state != "PENDING") else "queued"
    status.detail = job.reason if job and status.state == "queued" else ""


def _describe_progress(status: RunStatus, run: Run, wrf: Task) -> None:
    start, end = run.period.spin_up_start, run.period.end
    times = [time for each in wrf.attempts for time in (each.resumed_from, each.reached) if time]
    if not times:
        return
    status.model_time = times[-1]
    status.progress = 1 if wrf.state == "done" else min(max((times[-1] - start) / (end - start), 0), 1)
    for each in wrf.attempts:
        if each.reached and each.resumed_from and each.seconds and each.reached > each.resumed_from:
            status.speed = (each.reached - each.resumed_from) / dt.timedelta(seconds=each.seconds)
    if status.speed and status.state in UNDER_WAY and wrf.state != "done":
        status.eta = now() + dt.timedelta(
            seconds=round(max((end - times[-1]).total_seconds(), 0) / status.speed)
        )
