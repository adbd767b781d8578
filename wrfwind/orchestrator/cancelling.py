"""`wrfwind cancel`: end a campaign's jobs, and no others."""

from wrfwind.base.errors import InputError
from wrfwind.cases.layout import Layout
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.orchestrator.campaign.advancing import Round
from wrfwind.orchestrator.campaign.state import Campaign, Index
from wrfwind.orchestrator.campaign.stopping import stop_tasks
from wrfwind.orchestrator.selection import Only, select_runs
from wrfwind.orchestrator.stages import OWN_STAGES, task_keys


def cancel_campaign(case: CaseLike, *, only: Only = None) -> list[str]:
    """Stop the campaign, or some of its runs, and return the ids of the jobs ended. `run` resumes them."""
    case = load_case(case)
    campaign = Campaign(Layout.of(case).root)
    chosen = {key for run in select_runs(case, only) for key in task_keys(run).values()}
    if not campaign.control.exists():
        return []
    with campaign.locked():
        try:
            index = campaign.index()
        except InputError:  # the jobs are found by their names, so damaged state never stops a cancel
            index = None
        if index is None:
            scheduler = campaign.scheduler(case.cluster.executor)
            ids = [
                job.id for job in scheduler.queue() if job.name.startswith(campaign.prefix) and not job.ended
            ]
            scheduler.cancel([] if only else ids)
            return [] if only else ids
        return _cancel(campaign, index, chosen if only else None)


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
