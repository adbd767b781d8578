"""Applies the tables of conflicts to a run's namelist, and adds the rules that no row can express."""

from collections.abc import Iterator, Sequence
from typing import Literal

from wrfwind.base.errors import Problem
from wrfwind.base.words import listed
from wrfwind.cases.schemes import PHYSICS_SUITES, SCHEMES
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.rules import namelist_rule
from wrfwind.checks.wrf.conditions import Term, domains_where, terms
from wrfwind.checks.wrf.conflicts import MISLEADING, REFUSED, Conflict
from wrfwind.checks.wrf.options import on_each_domain, option
from wrfwind.checks.wrf.releases import SET_WRF_DIR, ReleaseSpan

_MEAN_INTERVALS = [f"mean_diag_interval{unit}" for unit in ("", "_s", "_m", "_h", "_d", "_mo")]


@namelist_rule
def _conflicts(rendered: Rendered) -> Iterator[Problem]:
    for rows, refused in ((REFUSED, True), (MISLEADING, False)):
        for row in rows:
            if rendered.release is None or ReleaseSpan.of(row.releases).holds(rendered.release):
                yield from _first_breach(rendered, row, refused)


def _first_breach(rendered: Rendered, row: Conflict, refused: bool) -> Iterator[Problem]:
    for domain in domains_where(rendered, row.when):
        if unmet := [term for term in terms(row.needs) if not term.holds(rendered, domain)]:
            yield _problem(rendered, row, unmet, domain, refused)
            return


def _problem(rendered: Rendered, row: Conflict, unmet: list[Term], domain: int, refused: bool) -> Problem:
    span, causes = ReleaseSpan.of(row.releases), terms(row.when)
    stated = [term.stated(rendered, domain) for term in (*causes, *unmet)]
    stated += [f"{each.stated(rendered, 0)} on d01" for each in unmet if "d01" in each.values]
    stated = list(dict.fromkeys(stated))
    setting = " with ".join(filter(None, (stated[0], listed(stated[1:]))))
    where = f"On {rendered.grids[domain].name}, " if domain else ""
    wrf = f"WRF {rendered.release}" if rendered.release else str(span)
    if refused:
        message = f"{where}{wrf} refuses {setting}. {row.reason}"
    else:
        message = f"{where}{wrf} accepts {setting}, but the result is misleading. {row.reason}"
    cure, names = _cure(rendered, causes, unmet), [term.key for term in (*unmet, *causes)]
    severity: Literal["error", "warning"] = "error" if refused else "warning"
    if not span.holds(rendered.release):
        severity, cure = "warning", f"{cure} {SET_WRF_DIR}"
    elif rendered.allowed.intersection(names):  # the user's own build may differ there
        severity = "warning"
    return Problem(severity, rendered.first_key(names), message, cure)


def _cure(rendered: Rendered, causes: Sequence[Term], unmet: Sequence[Term]) -> str:
    wanted = listed([term.wanted(rendered) for term in unmet])
    layers = SCHEMES[rendered.run.scheme].surface_layers
    fixed_by_scheme = any(
        term.key == "bl_pbl_physics"
        or (term.key == "sf_sfclay_physics" and not any(term.accepts(rendered, each) for each in layers))
        for term in unmet
    )
    if causes and fixed_by_scheme:
        return f"Change `{causes[0].key}`, or remove {rendered.run.scheme} from `schemes`."
    return f"Set {wanted}, or change `{causes[0].key}`." if causes else f"Set {wanted}."


@namelist_rule
def _suite(rendered: Rendered) -> Iterator[Problem]:
    if (name := rendered.value("physics_suite", "none")).lower() not in ("none", *PHYSICS_SUITES):
        cure = f"Set `physics_suite` to {' or '.join(PHYSICS_SUITES)}, or remove it."
        yield rendered.error("physics_suite", ("templates",), f"WRF has no physics_suite {name!r}.", cure)


@namelist_rule
def _mean_diagnostics(rendered: Rendered) -> Iterator[Problem]:
    given = [
        [name for name in _MEAN_INTERVALS if rendered.value(name, 0, domain) > 0]
        for domain in range(len(rendered.grids))
    ]
    if len(most := max(given, key=len)) > 1:
        message = f"WRF refuses {listed(most)} together."
        yield rendered.error(most[0], ("templates",), message, "Keep only one of them.")
    elif option(rendered, "mean_diag") == 1 and not most:
        message = "WRF refuses mean_diag = 1 without the interval to average over."
        yield rendered.error("mean_diag", ("templates",), message, "Set `mean_diag_interval`, in minutes.")


@namelist_rule
def _levels_of_nests(rendered: Rendered) -> Iterator[Problem]:
    levels, methods = on_each_domain(rendered, "e_vert"), on_each_domain(rendered, "vert_refine_method")
    if len(set(methods) - {0}) > 1:
        message = "WRF refuses nests with different values of vert_refine_method."
        yield rendered.error("vert_refine_method", ("templates",), message, "Use one method, or 0.")
    for grid in rendered.grids[1:]:
        own, parents, method = levels[grid.number - 1], levels[grid.parent - 1], methods[grid.number - 1]
        message = f"WRF refuses e_vert = {own} on {grid.name}, whose parent has {parents}."
        if method == 0 and own != parents and option(rendered, "vert_refine_fact") == 1:
            cure = "Remove `e_vert` and set `levels`, or set `vert_refine_method` for this nest."
            yield rendered.error("e_vert", ("levels",), message, cure)
        elif method == 1 and (own - 1) % max(parents - 1, 1):
            cure = f"With vert_refine_method = 1, `e_vert` - 1 must be a multiple of {parents - 1}."
            yield rendered.error("e_vert", ("levels",), message, cure)
