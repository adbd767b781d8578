"""`wrfwind atlas`."""

import re
import shutil
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrfwind.api.inputs import Inputs, case_or_files
from wrfwind.api.outputs import guard
from wrfwind.base.arguments import PathLike, as_list, as_path
from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import replacing
from wrfwind.base.outputs import FOLDER, Output
from wrfwind.base.products import ATLAS
from wrfwind.cases.cluster import Cluster, load_profile
from wrfwind.cases.model import Case
from wrfwind.forcing.store import reanalysis_files
from wrfwind.postproc.atlas.file import open_atlas
from wrfwind.postproc.atlas.long_term import plan_long_term
from wrfwind.postproc.atlas.making import write_atlases
from wrfwind.postproc.atlas.planning import plan_atlases
from wrfwind.postproc.atlas.recipe import Recipe
from wrfwind.postproc.clock import Counted, Time
from wrfwind.postproc.kept import CACHE_INDEX
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.sources import first_path, open_sources
from wrfwind.postproc.workers import LocalWorkers, Workers
from wrfwind.site.case_reference import reference_opener

if TYPE_CHECKING:
    import xarray as xr

    from wrfwind.postproc.series.any_record import RecordSource


def make_atlas(
    inputs: Inputs,
    output: PathLike | None = None,
    *,
    heights: float | Iterable[float] | None = None,
    interpolation: str | None = None,
    utc_offset: float | None = None,
    turbine: PathLike | None = None,
    layers: str | Iterable[str] | None = None,
    rotor_diameter: float | None = None,
    sections: dict[str, Any] | Iterable[dict[str, Any]] | None = None,
    diagnostics: str | Iterable[str] = (),
    wrf_python: PathLike | None = None,
    long_term: "RecordSource | None" = None,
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
    force: bool = False,
) -> "xr.Dataset":
    """Make monthly maps of wind speed and power density from WRF's output or from ERA5.

    Parameters
    ----------
    inputs : path, Case, xarray.Dataset, or a list of paths or Datasets
        A case, wrfout files or ERA5 files. Paths may be folders or hold wildcards. A Dataset may be cut, or
        in memory. Cut wrfout's staggered dimensions along with the others.
    output : path, optional
        The netCDF file to write. Without it, the atlas is made in memory and nothing is written.
    heights : float or list of float, optional
        Heights above ground in m, from 10 up. By default the case's, or 100.
    interpolation : {"log", "linear"}, optional
        Between levels, speed is linear in ln z or in z. By default the case's, or "log".
    utc_offset : float, optional
        Hours from UTC to the local standard time of the diurnal cycle. By default the case's, or 0.
    turbine : str or path, optional
        A turbine of the library, or a power curve's file. Adds its capacity factor.
    layers : str or list of str, optional
        More maps: "stability", "pblh", "tke", "jets", "veer", "extremes" or "all". By default the case's.
        A layer that you name is refused if the output cannot give it. "all" leaves it out with a warning.
    rotor_diameter : float, optional
        In m, for the layer "veer". By default the case's, the turbine's, or 120.
    sections : dict or list of dict, optional
        Cross-sections as a case gives them, such as ``{"lat": 12.35, "hour": 13}``.
    diagnostics : str or list of str
        2-D diagnostics of wrf-python, such as "slp". Adds their monthly means.
    wrf_python : path, optional
        A Python that has wrf-python. By default $WRFWIND_WRF_PYTHON, or this one.
    long_term : path, list of paths, DataFrame or Dataset, optional
        Three years or more of ERA5 or of a station, which include the simulated dates. Adds long-term maps
        such as `wind_speed_long_term` and `wpd_long_term`, each with its `_error`. By default the case's.
    model, domain : str, optional
        Such as "QNSE", "QNSE-d01" or "ERA5", and "d01". By default the first model's innermost domain.
    every : bool
        Also write every model and domain beside `output`, with names like OUT.QNSE-d02.nc.
    since, until : str or datetime, optional
        The first time that counts, and the first that no longer does, in UTC.
    spin_up_hours : float
        Hours to leave out from the start of each simulation.
    skip_damaged : bool
        Go on without wrfout files that are truncated or still being written, and name them.
    keep : bool or path
        Whether or where to cache the sums of files. By default in OUT.kept. A case has its own cache.
    workers : int, optional
        Threads (by default up to 8), or Slurm jobs (by default 2).
    slurm : bool
        Work in Slurm jobs, with the case's cluster profile.
    profile : str or path, optional
        Work in Slurm jobs, with this cluster profile.
    progress : callable, optional
        Called with the number of output times done, and the number in all.
    force : bool
        Replace a file that wrfwind did not write. An input is never replaced.

    Returns
    -------
    xarray.Dataset
        Maps on (month, height, south_north, west_east), such as `wind_speed_mean` in m/s and `wpd_mean` in
        W/m2. Its attribute `notes` repeats every warning.

    Notes
    -----
    Wind power density (WPD) is rho v^3 / 2 at each output time, and is averaged afterwards.

    Examples
    --------
    >>> atlas = wrfwind.make_atlas("demo/case.yaml", heights=100, model="QNSE")
    >>> atlas["wpd_mean"].dims
    ('month', 'height', 'south_north', 'west_east')
    """
    source, target = case_or_files(inputs), as_path(output)
    case = source if isinstance(source, Case) else None
    if every and not target:
        raise InputError("`every` writes a file for each atlas.", "Give `output`, or choose with `model`.")
    more: dict[str, Any] = {
        "turbine": turbine,
        "sections": sections,
        "diagnostics": diagnostics,
        "wrf_python": wrf_python,
    }
    more |= {"layers": None if layers is None else as_list(layers), "rotor_diameter": rotor_diameter}
    recipe = Recipe.of(case, heights=heights, interpolation=interpolation, utc_offset=utc_offset, **more)
    if case and (with_domain := re.fullmatch(r"(.+)-d(\d+)", model or "")):
        model, domain = with_domain.groups()
    cache = target and target.with_suffix(".kept") if keep is True else as_path(keep or None)
    outputs = [Output("-o", target, ATLAS)]
    if cache and not case:
        outputs += [Output("--keep", cache, FOLDER), Output("--keep", cache / "headers.json", CACHE_INDEX)]
    guard(outputs, source, turbine, profile, long_term, force=force)
    counted, saves = Counted.between(since, until, spin_up_hours), bool(target or cache)
    choice = OutputChoice(counted, skip_damaged, model, domain, every, cache, saves, None, reanalysis_files)
    with open_sources(source, choice) as sources, ExitStack() as stack:
        if not (plans := plan_atlases(sources, choice, recipe, case)):
            cure = "Check --since, --until and the spin-up. For a campaign, see `wrfwind status`."
            raise InputError("It has no output in the times asked for.", cure, first_path(source))
        targets = [
            target.with_stem(f"{target.stem}.{plan.model}") if target and every else target for plan in plans
        ]
        if every:
            guard(
                [*outputs, *(Output("--all", each, ATLAS) for each in targets)],
                source,
                long_term,
                force=force,
            )
        if opener := reference_opener(long_term, case, cache):
            plan_long_term(plans, opener, required=long_term is not None)
        spread: Workers = LocalWorkers(workers)
        if slurm or profile:
            from wrfwind.slurm.dask_cluster import SlurmWorkers

            cluster = load_profile(profile) if profile else case.cluster if case else Cluster()
            spread = stack.enter_context(
                SlurmWorkers(cluster, workers or 2, target.parent if target else Path())
            )
        atlases = write_atlases(plans, targets, spread, progress)
    for note in [note for atlas in atlases for note in atlas.attrs["notes"].splitlines()]:
        warn(note)
    if target and every:
        with replacing(target) as temporary:
            shutil.copyfile(atlases[0].encoding["source"], temporary)
        return open_atlas(target)
    return atlases[0]
