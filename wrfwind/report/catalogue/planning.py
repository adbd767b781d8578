"""From the name of a kind of figure to its plan."""

from collections.abc import Callable, Iterable
from functools import partial

from matplotlib.figure import Figure

from wrfwind.base.arguments import as_list
from wrfwind.base.errors import InputError, suggest
from wrfwind.report.catalogue import comparisons, durations, long_term, maps, places, schemes
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData
from wrfwind.report.kinds import KINDS
from wrfwind.report.style import mark_synthetic

PLANNERS: dict[str, Callable[[FigureRequest], Drawings]] = {
    "stations": places.stations,
    "records": places.records,
    "roses": places.roses,
    "era5-speed": partial(maps.era5_monthly, variable="wind_speed_mean"),
    "era5-wpd": partial(maps.era5_monthly, variable="wpd_mean"),
    "domains": places.domains,
    "diurnal": comparisons.diurnal,
    "taylor": comparisons.taylor,
    "hodographs": comparisons.hodographs,
    "weibull": comparisons.weibull,
    "profiles": comparisons.profiles,
    "time-height": comparisons.time_heights,
    "speed": partial(maps.by_model, variable="wind_speed_mean"),
    "speed-std": partial(maps.by_model, variable="wind_speed_std"),
    "differences": maps.differences,
    "spread": schemes.spread,
    "boundary-layer": schemes.boundary_layer,
    "window": maps.window,
    "window-differences": partial(maps.differences, window=True),
    "wpd": partial(maps.by_model, variable="wpd_mean"),
    "wpd-spread": maps.wpd_beside_spread,
    "duration": durations.duration,
    "monthly-wpd": partial(maps.monthly, variable="wpd_mean"),
    "monthly-wpd-std": partial(maps.monthly, variable="wpd_std"),
    "sections": maps.sections,
    "long-term": long_term.long_term,
}


def plan_figures(request: FigureRequest, kinds: Iterable[str] | None) -> tuple[Drawings, dict[str, str]]:
    """The figures by name, and why each other kind is left out. A kind asked for by name must have data."""
    chosen = list(KINDS) if kinds is None else as_list(kinds)
    for kind in chosen:
        if kind not in KINDS:
            raise InputError(f"There is no kind of figure called {kind!r}.", suggest(kind, KINDS))
    plan: Drawings = {}
    skipped = {}
    for kind in chosen:
        try:
            own = PLANNERS[kind](request)
            if not own:
                raise NoData("The case has no data for this kind of figure.")
        except NoData as lack:
            if kinds is not None:
                raise InputError(
                    f"The figure {kind} cannot be drawn. {lack}", file=request.case.source.path
                ) from None
            skipped[kind] = str(lack)
            continue
        for name, draw in own.items():
            plan[f"{kind}_{name}".rstrip("_")] = partial(_marked, draw, request.case.synthetic)
    if not plan:
        raise InputError("There is nothing to draw yet.", "See `wrfwind status`.", request.case.source.path)
    return plan, skipped


def _marked(draw: Callable[[], Figure], synthetic: str | None) -> Figure:
    return mark_synthetic(draw(), synthetic)
