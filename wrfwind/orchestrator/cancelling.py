"""`wrfwind cancel`: end a campaign's jobs, and no others."""

import contextlib

from wrfwind.base.errors import InputError
from wrfwind.cases.cluster import Cluster
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.observing import look
from wrfwind.orchestrator.campaign.ownership import NotYours
from wrfwind.orchestrator.campaign.state import Campaign, Index
from wrfwind.orchestrator.campaign.stopping import stop_tasks
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.stages import OWN_STAGES, task_keys


def cancel_campaign(case: CaseLike, *, only: Only = None) -> list[str]:
    """End the jobs of a campaign, and no others.

    Output stays, and `run_campaign` resumes each run from its last restart file.

    Parameters
    ----------
    case : path or Case
        The case file, or what `load_case` returned.
    only : str or list of str, optional
        The runs to stop: by model ("YSU"), period ("2014-06"), both ("YSU/2014-06") or wildcard.
        By default all of them.

    Returns
    -------
    list of str
        The ids of the jobs that were ended.

    Examples
    --------
    >>> _ = wrfwind.init_case("small.yaml")
    >>> wrfwind.cancel_campaign("small.yaml")
    []
    """
    case = load_case(case)
    campaign = Campaign(Layout.of(case).root)
    chosen = {key for run in select_runs(case, only) for key in task_keys(run).values()}
    if not campaign.control.exists():
        return []
    try:
        with contextlib.nullcontext() if campaign.is_read_only() else campaign.locked():
            if index := campaign.index():
                return _cancel(campaign, index, chosen if only else None)
    except (InputError, OSError) as error:
        if only or isinstance(error, NotYours):
            raise
    return [] if only else _cancel_by_name(campaign, case.cluster)


def _cancel_by_name(campaign: Campaign, cluster: Cluster) -> list[str]:
    """Damaged state or a full disk must never keep a user from stopping the jobs."""
    scheduler = campaign.scheduler(cluster.executor, destination=cluster.destination() or None)
    queue = look(campaign, scheduler, [])
    queue.require_answer()
    ids = [job.id for job in queue.live]
    scheduler.cancel(ids)
    return ids


def _cancel(campaign: Campaign, index: Index, chosen: set[str] | None) -> list[str]:
    this = Round.open(campaign, index)
    open_tasks = this.open_tasks()
    doomed = {task.key for task in open_tasks if chosen is None or task.key in chosen}
    for task in reversed(open_tasks):  # WPS goes on for as long as a run that goes on needs it
        if task.key not in doomed:
            doomed -= {key for key in task.needs if key.rpartition("/")[2] not in OWN_STAGES}
    ids = stop_tasks(this, [task for task in open_tasks if task.key in doomed], for_good=True)
    if chosen is None:
        rest = [job.id for job in this.queue.live]
        this.scheduler.cancel(rest)
        return ids + rest
    this.advance()
    return ids
