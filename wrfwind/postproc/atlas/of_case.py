"""The atlases of a case: one for each model and domain, and ERA5's."""

import dataclasses
import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrfwind.base.errors import InputError
from wrfwind.base.text import read_text
from wrfwind.cases.layout import Layout, ModelOutput, model_outputs
from wrfwind.cases.matrix import periods
from wrfwind.cases.model import Case
from wrfwind.observations.turbines import load_turbine
from wrfwind.postproc import clock
from wrfwind.postproc.atlas.file import open_atlas
from wrfwind.postproc.atlas.making import AtlasPlan, Progress, counter, plan_era5, plan_wrf, write_atlas
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import SURFACE, checked_heights
from wrfwind.postproc.era5.source import ERA5, Era5, open_era5
from wrfwind.postproc.readers import open_reader
from wrfwind.postproc.workers import LocalWorkers
from wrfwind.postproc.wrf.batches import Batch, select_frames
from wrfwind.postproc.wrf.case_output import existing_outputs, output_batch

if TYPE_CHECKING:
    import xarray as xr

MAX_PROVENANCE_BYTES = 16 * 2**20


def case_recipe(case: Case) -> Recipe:
    settings = case.atlas
    turbine = load_turbine(settings.turbine) if settings.turbine else None
    heights = checked_heights(settings.heights)
    return Recipe(heights, settings.interpolation, case.utc_offset, turbine, tuple(settings.sections))


def with_surface(recipe: Recipe, batches: Sequence[Batch]) -> Recipe:
    """The recipe with 10 m as well, if every file has that."""
    if all(file.has("U10", "V10") for batch in batches for file in batch.inventory.files):
        return dataclasses.replace(recipe, heights=checked_heights([SURFACE, *recipe.heights]))
    return recipe


def outputs_by_model(case: Case) -> dict[str, list[ModelOutput]]:
    found: dict[str, list[ModelOutput]] = {}
    for output in existing_outputs(case):
        found.setdefault(output.model, []).append(output)
    return found


def case_counted(case: Case) -> Counted:
    """The times of ERA5 that go with the case's runs."""
    windows = {window for output in model_outputs(case) for window in output.windows}
    windows |= {(period.start, period.end) for period in periods(case)}
    spans = tuple((clock.to_seconds(start), clock.to_seconds(end)) for start, end in sorted(windows))
    if spans:
        return Counted(spans, planned=True)
    simulated = _simulated_spans(case)
    return Counted(simulated) if simulated else Counted()


def _simulated_spans(case: Case) -> tuple[tuple[int, int], ...]:
    """From the first frame to the last in each month, for a case that names no dates."""
    months: dict[str, list[int]] = {}
    for output in existing_outputs(case):
        batch = output_batch(case, output, skip_damaged=True)
        for domain in batch.domains:
            for frame in select_frames([batch], domain).every_frame:
                months.setdefault(f"{clock.to_moment(frame.time):%Y-%m}", []).append(frame.time)
    return tuple((min(times), max(times) + 1) for _, times in sorted(months.items()))


def case_attributes(case: Case, outputs: Sequence[ModelOutput]) -> dict[str, Any]:
    paths = {f"{output.model}/{output.folder.name}": output.folder / "provenance.json" for output in outputs}
    provenance = {name: _provenance(path) for name, path in paths.items() if path.is_file()}
    return {"case": case.name, "synthetic": case.synthetic, "provenance": json.dumps(provenance)}


def _provenance(path: Path) -> Any:
    try:
        return json.loads(read_text(path, MAX_PROVENANCE_BYTES))
    except (ValueError, RecursionError):
        raise InputError("This is not JSON.", "Restore the file, or move it away.", path) from None


def plan_case_era5(case: Case, era5: Era5, recipe: Recipe, limits: Counted | None = None) -> AtlasPlan | None:
    counted = case_counted(case).within(limits or Counted())
    plan = plan_era5(era5, recipe, counted, Layout.of(case).products / "kept" / ERA5)
    if plan:
        plan.attributes |= case_attributes(case, [])
    return plan


@contextmanager
def _plans(case: Case, reanalysis: Sequence[Path]) -> Iterator[list[AtlasPlan]]:
    recipe, plans = case_recipe(case), []
    for model, outputs in outputs_by_model(case).items():
        batches = [output_batch(case, output, skip_damaged=True) for output in outputs]
        for domain in sorted({domain for batch in batches for domain in batch.domains}):
            if plan := plan_wrf(batches, domain, with_surface(recipe, batches), model):
                plan.attributes |= case_attributes(case, outputs)
                plans.append(plan)
    with ExitStack() as stack:
        if reanalysis:
            era5 = stack.enter_context(open_era5(reanalysis))
            if heights := era5.reachable(checked_heights([SURFACE, *recipe.heights])):
                its_recipe = dataclasses.replace(recipe, heights=heights, sections=())
                plans += filter(None, [plan_case_era5(case, era5, its_recipe)])
        yield plans


def case_atlases(
    case: Case, reanalysis: Sequence[Path] | None = None, progress: Progress | None = None
) -> dict[str, "xr.Dataset"]:
    """Atlases of whatever output exists, at the case's heights and 10 m, by names like QNSE-d02 and ERA5.

    A file that is still being written is left out, and named in the notes. `reanalysis` is by default the
    ERA5 that the case names; a caller that knows of fetched files passes those.
    """
    folder = Layout.of(case).products / "atlases"
    with _plans(case, case.forcing.reanalysis if reanalysis is None else reanalysis) as plans:
        paths = {plan.model: folder / f"{plan.model}.nc" for plan in plans}
        stale = [plan for plan in plans if _fingerprint(paths[plan.model]) != plan.fingerprint]
        advance = counter(sum(plan.frames for plan in stale), progress)
        for plan in stale:
            write_atlas(plan, paths[plan.model], LocalWorkers(), advance)
    return {model: open_atlas(path) for model, path in paths.items()}


def _fingerprint(path: Path) -> str | None:
    try:
        with open_reader(path) as reader:
            return reader.attribute("fingerprint")
    except InputError:
        return None
