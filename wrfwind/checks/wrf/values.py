"""The values that each option can take: from the Registry of the user's WRF, or else from our table."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from wrfwind.base.errors import Problem
from wrfwind.cases.builds import registry_files
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.rules import namelist_rule
from wrfwind.checks.wrf.options import as_written, compiled_with, on_each_domain, option
from wrfwind.checks.wrf.releases import SET_WRF_DIR, ReleaseSpan

# By key, the values and the releases that have them. The Registry declares these as packages.
_PACKAGES = {
    "mp_physics": {
        "": "0 1 2 3 4 5 6 7 8 9 10 11 13 14 15 16 17 18 19 21 22 28 30 32 40 50 51 52 95",
        "4.1..": "24 26 55 97",
        "4.3..": "53 56 96",
        "4.5..": "38 106",
        "4.7..": "27 29",
    },
    "ra_lw_physics": {"": "0 1 3 4 5 7 14 24 31 99"},
    "ra_sw_physics": {"": "0 1 2 3 4 5 7 14 24 99"},
    "sf_surface_physics": {"": "0 1 2 3 4 5 7 8", "4.3..": "6"},
    "sf_urban_physics": {"": "0 1 2 3"},
    "sf_ocean_physics": {"": "0 1 2"},
    "sf_lake_physics": {"": "0 1"},
    "bl_pbl_physics": {"": "0 1 2 3 4 5 7 8 9 10 11 12 99", "..4.5": "6", "4.3..": "16", "4.5..": "17"},
    "cu_physics": {"": "0 1 2 3 4 5 6 7 10 11 14 16 93 94 95 96 99"},
    "shcu_physics": {"": "0 1 2 3 4", "4.1..": "5"},
    "gwd_opt": {"": "0 1", "4.3..": "3"},
    "windfarm_opt": {"": "0 1", "4.6..": "2"},
    "lightning_option": {"": "0 1 2 3 11"},
    "grav_settling": {"": "0 1 2"},
    "seaice_albedo_opt": {"": "0 1 2"},
    "dfi_opt": {"": "0 1 2 3"},
    "sfs_opt": {"": "0 1 2"},
    "moist_adv_opt": {"": "0 1 2 3 4"},
}
# WRF's code tests these, and the Registry does not list their values.
_OTHERS = {
    "km_opt": {"": "1 2 3 4", "4.2..": "5"},
    "diff_opt": {"": "0 1 2"},
    "damp_opt": {"": "0 1 2 3"},
    "rk_ord": {"": "2 3"},
    "topo_wind": {"": "0 1 2"},
    "icloud": {"": "0 1 2 3"},
    "grid_fdda": {"": "0 1 2"},
    "hypsometric_opt": {"": "1 2"},
    "auto_levels_opt": {"": "1 2"},
    "swint_opt": {"": "0 1", "4.2..": "2"},
    **{f"{way}_{field}_adv_order": {"": "2 3 4 5 6"} for way in "hv" for field in ("mom", "sca")},
}
# From 4.6 WRF turns these into NSSL's 18 by itself, so they have no package.
_WITHOUT_PACKAGE = {"mp_physics": {17, 19, 21, 22}}
# Key, value, the compiler switch, the setting that it must have, and whether a standard build has that.
_COMPILED = (
    *((f"ra_{band}_physics", 24, "BUILD_RRTMG_FAST", True, False) for band in ("lw", "sw")),
    *((f"ra_{band}_physics", 14, "BUILD_RRTMK", True, False) for band in ("lw", "sw")),
    *((f"ra_{band}_physics", 5, "USE_DOUBLE", False, True) for band in ("lw", "sw")),
    ("mp_physics", 30, "BUILD_SBM_FAST", True, True),
    ("sf_surface_physics", 6, "WRF_USE_CTSM", True, False),
    ("sf_surface_physics", 5, "WRF_USE_CTSM", False, True),
)


def table_values(name: str, release: tuple[int, ...] | None) -> set[int]:
    spans = (_PACKAGES | _OTHERS)[name]
    return {
        int(each) for span in spans if ReleaseSpan.of(span).holds(release) for each in spans[span].split()
    }


@cache
def registry_values(wrf_dir: Path | None) -> dict[str, set[int]]:
    found: dict[str, set[int]] = {}
    for path in registry_files(wrf_dir):
        text = path.read_text(encoding="latin-1").lower()
        for name, value in re.findall(r"(?m)^package\s+\w+\s+(\w+)==(\d+)", text):
            if name in _PACKAGES:
                found.setdefault(name, {0, *_WITHOUT_PACKAGE.get(name, ())}).add(int(value))
    return found


@namelist_rule
def _option_values(rendered: Rendered) -> Iterator[Problem]:
    registry = registry_values(rendered.wrf_dir)
    for name, spans in (_PACKAGES | _OTHERS).items():
        valid = registry.get(name) or table_values(name, rendered.release)
        choices = ", ".join(map(str, sorted(valid)))
        written = [as_written(rendered, name, domain) for domain in range(len(rendered.grids))]
        for grid, value in zip(rendered.grids, written, strict=True):
            if value in valid or name in rendered.allowed or (value != -1 and not rendered.column(name)):
                continue
            key = rendered.first_key([name])
            older = [ReleaseSpan.of(span) for span in spans if str(value) in spans[span].split()]
            if value == -1:
                if name in _OTHERS:  # a nest follows d01, and d01's is a conflict
                    continue
                message = f"{name} has no value on {grid.name}, and WRF has no default for it."
                yield Problem("error", key, message, f"Give `{name}` a value for every domain.")
            elif older and not (rendered.release or registry):
                yield Problem("warning", key, f"{name} = {value} exists only in {older[0]}.", SET_WRF_DIR)
            else:
                message = f"WRF{f' {rendered.release}' if rendered.release else ''} has no {name} = {value}."
                message += f" Only {older[0]} has it." if older and older[0] != ReleaseSpan() else ""
                cure = (
                    f"Choose from {choices}. If your own build has it, list {name} under `namelist: allow`."
                )
                yield Problem("error", key, message, "Change `schemes`." if key == ("schemes",) else cure)
            break


@namelist_rule
def _compiled_options(rendered: Rendered) -> Iterator[Problem]:
    switches = compiled_with(rendered.wrf_dir)
    for name, value, switch, needed, usual in _COMPILED:
        if value not in on_each_domain(rendered, name):
            continue
        message = f"{name} = {value} needs a WRF that was compiled {'with' if needed else 'without'} {switch}"
        cure = f"Choose another `{name}`, or compile WRF again."
        if switches.get(switch, needed) != needed:
            yield rendered.error(name, ("templates",), f"{message}, and yours was not.", cure)
        elif not switches and not usual:
            yield rendered.warning(name, ("templates",), f"{message}. A standard build is not.", SET_WRF_DIR)
    if "chemdt" in rendered.registry:  # only a build with chemistry has this key
        return
    for name in ("perturb_chem_bdy", "wrf_cmaq_option", "direct_sw_feedback"):
        if option(rendered, name) and name not in rendered.allowed:
            cure = "Remove it. If your build has chemistry, list it under `namelist: allow`."
            yield rendered.error(name, ("templates",), f"WRF without chemistry refuses {name}.", cure)
