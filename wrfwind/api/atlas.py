"""`wrfwind atlas`."""

import dataclasses
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from wrfwind.api.inputs import Inputs, Time, case_or_paths, counted_times
from wrfwind.api.outputs import require_not_foreign_netcdf, require_not_input, require_suffix
from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import replacing
from wrfwind.cases.atlas import Section
from wrfwind.cases.cluster import Cluster, load_profile
from wrfwind.cases.model import Case
from wrfwind.observations.turbines import load_turbine
from wrfwind.postproc.atlas.file import open_atlas
from wrfwind.postproc.atlas.making import AtlasPlan, counter, plan_era5, plan_wrf, write_atlas
from wrfwind.postproc.atlas.of_case import (
    case_attributes,
    case_recipe,
    outputs_by_model,
    plan_case_era5,
    with_surface,
)
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.columns import checked_heights, checked_interpolation
from wrfwind.postproc.era5.source import ERA5, are_era5, open_era5
from wrfwind.postproc.workers import LocalWorkers, Workers
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.case_output import chosen, output_batch
from wrfwind.postproc.wrf.diagnostics import checked_diagnostics, wrf_python_interpreter

if TYPE_CHECKING:
    import xarray as xr


@dataclasses.dataclass(frozen=True)
class _AtlasRequest:
    recipe: Recipe
    counted: Counted
    model: str | None
    domain: str | None
    every: bool
    skip_damaged: bool


def make_atlas(
    inputs: Inputs,
    output: PathLike,
    *,
    heights: float | Iterable[float] | None = None,
    interpolation: str | None = None,
    utc_offset: float | None = None,
    turbine: PathLike | None = None,
    sections: Iterable[dict[str, Any]] | None = None,
    diagnostics: Iterable[str] = (),
    wrf_python: PathLike | None = None,
    model: str | None = None,
    domain: str | None = None,
    every: bool = False,
    since: Time = None,
    until: Time = None,
    spin_up_hours: float = 0,
    skip_damaged: bool = False,
    keep: bool | PathLike = True,
    workers: int | None = None,
    slurm: bool = False,
    profile: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "xr.Dataset":
    """Write the monthly wind atlas of a case, of wrfout files or of ERA5 files, and return it.

    The arguments are the options of `wrfwind atlas`; those left as None come from the case, if there is one.
    `sections` are like a case's: {"lat": 12.35, "hour": 13}.
    `progress` is called with the frames done and the frames in all.
    """
    source, target = case_or_paths(inputs), Path(output)
    require_not_input(target, source)
    require_suffix(target, (".nc", ".nc4"))
    require_not_foreign_netcdf(target)
    case = source if isinstance(source, Case) else None
    changes = _recipe_changes(heights, interpolation, utc_offset, turbine, sections, diagnostics, wrf_python)
    recipe = dataclasses.replace(case_recipe(case) if case else Recipe(), **changes)
    request = _AtlasRequest(
        recipe, counted_times(since, until, spin_up_hours), model, domain, every, skip_damaged
    )
    kept_folder = (
        (target.with_name(f"{target.stem}.kept") if keep else None) if isinstance(keep, bool) else Path(keep)
    )
    with ExitStack() as stack:
        spread: Workers = LocalWorkers(workers)
        if slurm or profile:
            from wrfwind.slurm.dask_cluster import SlurmWorkers

            cluster = load_profile(profile) if profile else case.cluster if case else Cluster()
            spread = stack.enter_context(SlurmWorkers(cluster, workers or 2, target.parent))
        if isinstance(source, Case):
            plans = _case_plans(source, request, stack)
        else:
            plans = _file_plans(source, request, kept_folder, stack)
        targets = [target.with_stem(f"{target.stem}.{plan.model}") for plan in plans] if every else [target]
        advance = counter(sum(plan.frames for plan in plans), progress)
        for plan, its_target in zip(plans, targets, strict=True):
            # ERA5 is small, and may have been unpacked where only this machine sees it.
            its_workers = LocalWorkers(1) if plan.model == ERA5 else spread
            its_heights = [height for height in recipe.heights if height in plan.recipe.heights]
            for note in write_atlas(plan, its_target, its_workers, advance, its_heights):
                warn(note)
    if every:
        with replacing(target) as temporary:
            shutil.copyfile(targets[0], temporary)
    return open_atlas(target)


def _recipe_changes(
    heights: float | Iterable[float] | None,
    interpolation: str | None,
    utc_offset: float | None,
    turbine: PathLike | None,
    sections: Iterable[dict[str, Any]] | None,
    diagnostics: Iterable[str],
    wrf_python: PathLike | None,
) -> dict[str, Any]:
    if utc_offset is not None and not -12 <= utc_offset <= 14:
        raise InputError(f"No time zone is {utc_offset:g} hours from UTC.", "Give from -12 to 14.")
    names = checked_diagnostics(diagnostics)
    changes = {
        "heights": None if heights is None else checked_heights(heights),
        "interpolation": interpolation and checked_interpolation(interpolation),
        "utc_offset": utc_offset,
        "turbine": turbine and load_turbine(turbine),
        "sections": None if sections is None else tuple(map(_section, sections)),
        "diagnostics": names,
        "wrf_python": wrf_python_interpreter(wrf_python) if names else None,
    }
    return {name: value for name, value in changes.items() if value is not None}


def _section(keys: dict[str, Any]) -> Section:
    try:
        return Section.model_validate(keys)
    except ValidationError as error:
        why = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(f"The section {keys} is not possible.", f"{why}.") from None


def _file_plans(
    paths: list[Path], request: _AtlasRequest, keep: Path | None, stack: ExitStack
) -> list[AtlasPlan]:
    batch = Batch.of(
        [] if are_era5(paths, in_folders=False) else paths, request.counted, keep, request.skip_damaged
    )
    if not batch.domains and are_era5(paths, in_folders=True):
        plans = [plan_era5(stack.enter_context(open_era5(paths)), request.recipe, request.counted, keep)]
    elif not batch.domains:
        problem = " ".join(["It holds no WRF history output and no ERA5.", *batch.inventory.notes])
        raise InputError(problem, "Give wrfout files or their folder, ERA5 files, or a case file.", paths[0])
    else:
        plans = _wrf_plans([batch], request, request.recipe, request.model or "")
        # Only a run that succeeds leaves this behind.
        stack.push(lambda kind, *_: batch.remember() if kind is None else None)
    return _with_frames(plans, paths[0])


def _wrf_plans(
    batches: Sequence[Batch], request: _AtlasRequest, recipe: Recipe, model: str
) -> list[AtlasPlan | None]:
    """The finest domain first."""
    domains = sorted({domain for batch in batches for domain in batch.domains}, reverse=True)
    if request.domain:
        domains = [chosen(request.domain, domains, "domain")]
    elif len(domains) > 1 and not request.every:
        warn(f"Of {', '.join(domains[::-1])}, this is {domains[0]}. --domain or --all gives the others.")
    return [
        plan_wrf(batches, domain, recipe, model) for domain in (domains if request.every else domains[:1])
    ]


def _case_plans(case: Case, request: _AtlasRequest, stack: ExitStack) -> list[AtlasPlan]:
    from wrfwind.forcing.store import reanalysis_files

    outputs = outputs_by_model(case)
    models = list(outputs)
    if request.model:
        name, dash, number = request.model.rpartition("-d")
        if dash and number.isdecimal():
            request = dataclasses.replace(request, model=name, domain=number)
        models = [chosen(request.model or "", [*models, ERA5], "model")]
    elif request.every:
        models += [ERA5] if reanalysis_files(case) else []
    plans: list[AtlasPlan | None] = []
    for model in models:
        if model == ERA5:
            era5 = stack.enter_context(open_era5(reanalysis_files(case)))
            heights = era5.reachable(request.recipe.heights) if len(models) > 1 else request.recipe.heights
            recipe = dataclasses.replace(request.recipe, heights=heights, sections=())
            plans += [plan_case_era5(case, era5, recipe, request.counted)] if heights else []
            continue
        batches = [output_batch(case, each, request.skip_damaged, request.counted) for each in outputs[model]]
        for plan in filter(
            None, _wrf_plans(batches, request, _shared_recipe(case, request.recipe, batches), model)
        ):
            plan.attributes |= case_attributes(case, outputs[model])
            plans.append(plan)
        if plans and len(models) > 1 and not request.every:
            warn(f"Of {', '.join(models)}, this is {model}. --model or --all gives the others.")
            break
    return _with_frames(plans, case.source.path)


def _shared_recipe(case: Case, asked: Recipe, batches: Sequence[Batch]) -> Recipe:
    """The case's own recipe where that serves the request, so that its kept sums are used."""
    own = with_surface(case_recipe(case), batches)
    same = dataclasses.replace(asked, heights=own.heights).key == own.key
    pruned = any(file.pruned for batch in batches for file in batch.inventory.files)
    covered = set(asked.heights) <= set(own.heights) and (pruned or max(asked.heights) == max(own.heights))
    return own if same and covered else asked


def _with_frames(plans: Sequence[AtlasPlan | None], source: Path) -> list[AtlasPlan]:
    if not any(plans):
        cure = "If its runs have not got that far, see `wrfwind status`. Else check the dates and spin-up."
        raise InputError("It has no frames in the times that count.", cure, source)
    return [plan for plan in plans if plan]
