"""Post-processing of one finished run, and the proof that its wrfout may go."""

import dataclasses
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.layout import ModelOutput, run_output
from wrfwind.cases.matrix import Run
from wrfwind.cases.model import Case
from wrfwind.postproc.atlas.making import AtlasPlan, MonthPart, plan_wrf
from wrfwind.postproc.atlas.months import kept_sums, month_sums
from wrfwind.postproc.atlas.of_case import case_recipe, with_surface
from wrfwind.postproc.columns import SURFACE, checked_heights
from wrfwind.postproc.point_series import SeriesSettings
from wrfwind.postproc.series.of_case import every_point, series_at
from wrfwind.postproc.workers import LocalWorkers
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.case_output import output_batch
from wrfwind.postproc.wrf.inventory import Inventory, seal
from wrfwind.postproc.wrf.points import wrfout_series


def finish_run(run: Run, workers: int | None = None) -> None:
    """Keep the sums and series of a run, so that atlases and reports need not read it again."""
    case, output = run.case, run_output(run)
    batch = output_batch(case, output, skip_damaged=False)
    plans = _plans(case, output, batch)
    if not plans:
        raise InputError(
            "It has no wrfout frames in the run's period.", "Check that the run finished.", output.folder
        )
    for domain, plan in plans.items():
        for part in plan.parts:
            month_sums(part.frames, plan.work, part.kept, LocalWorkers(workers), lambda _: None)
        batch.keep_ground(domain)
    series_at(case, every_point(case), SeriesSettings((SURFACE,), case.atlas.interpolation), [output])
    if case.prune:  # then the columns above every point are kept too, for heights that tslist lacks
        for domain in plans:
            wrfout_series(batch, domain, every_point(case), _series_settings(case))


def prunable_files(run: Run) -> list[Path]:
    """A run's wrfout files, if what is kept of them reads back whole and serves in their place; else none.

    The test is the later use itself: everything is asked for as if the files were gone already.
    """
    case, output = run.case, run_output(run)
    try:
        batch = output_batch(case, output, skip_damaged=False)
        files = batch.inventory.files
        gone = Inventory([dataclasses.replace(file, pruned=True) for file in files])
        as_pruned = Batch(gone, batch.counted, batch.keep)
        plans = _plans(case, output, as_pruned)
        if not plans or not all(_is_kept(part) for plan in plans.values() for part in plan.parts):
            return []
        for domain in plans:
            wrfout_series(as_pruned, domain, every_point(case), _series_settings(case))
    except InputError:
        return []
    seal(output.folder, files)
    return [file.path for file in files if not file.pruned and file.domain in plans]


def _plans(case: Case, output: ModelOutput, batch: Batch) -> dict[str, AtlasPlan]:
    recipe = with_surface(case_recipe(case), [batch])
    plans = {domain: plan_wrf([batch], domain, recipe, output.model) for domain in batch.domains}
    return {domain: plan for domain, plan in plans.items() if plan}


def _series_settings(case: Case) -> SeriesSettings:
    return SeriesSettings(checked_heights([SURFACE, *case.atlas.heights]), case.atlas.interpolation)


def _is_kept(part: MonthPart) -> bool:
    """Reading checks every array's CRC."""
    return len(kept_sums(part.kept, part.frames)[1]) == len(part.frames)
