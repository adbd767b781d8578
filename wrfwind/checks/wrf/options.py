"""WRF's options as it will see them: what the namelist says, or else the suite's choice or the default."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from wrfwind.cases.schemes import PHYSICS_SUITES
from wrfwind.checks.rendered import Rendered

# The Registry's defaults for the keys that rules read. Any other is 0, false or empty.
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys((*PHYSICS_SUITES["conus"], "km_opt", "diff_opt", "bucket_j", "shalwater_depth"), -1),
    **dict.fromkeys(("use_mp_re", "icloud", "icloud_bl", "bl_mynn_edmf", "feedback", "use_theta_m"), 1),
    **dict.fromkeys(("kminforct", "lminforct", "vert_refine_fact", "s_we", "s_sn", "s_vert"), 1),
    **dict.fromkeys(("io_form_gfdda", "io_form_sgfdda", "hybrid_opt", "hypsometric_opt"), 2),
    **{"kmaxforct": 1_000_000, "lmaxforct": 1_000_000, "lagday": 150, "num_land_cat": 21},
    **{"auto_levels_opt": 2, "spec_bdy_width": 5, "e_vert": 31, "p_top_requested": 5000},
}
_NESTS_FOLLOW_D01 = ("km_opt", "diff_opt")
_LAST_DOMAIN_DECIDES = ("mp_physics", "sf_urban_physics")
_MYNN = (5, 6)


def option(rendered: Rendered, name: str, domain: int = 0) -> Any:
    """The value that WRF goes by on a domain, after the changes that it makes by itself."""
    if name.startswith("aux") and name.endswith("_interval"):
        return rendered.minutes(name, domain)
    value = as_written(rendered, name, len(rendered.grids) - 1 if name in _LAST_DOMAIN_DECIDES else domain)
    if name in _NESTS_FOLLOW_D01 and value == -1:
        return as_written(rendered, name)
    if name == "bl_mynn_edmf" and option(rendered, "bl_pbl_physics", domain) not in _MYNN:
        return 0
    if name == "shcu_physics" and value == 3:
        return 3 if option(rendered, "bl_pbl_physics", domain) in (1, 11, *_MYNN) else 0
    if name == "cu_diag" and option(rendered, "cu_rad_feedback", domain):
        return 1 if option(rendered, "cu_physics") in (3, 5, 93) else 0
    if name == "icloud" and 11 in on_each_domain(rendered, "cu_physics"):
        return 1
    return value


def on_each_domain(rendered: Rendered, name: str) -> list[Any]:
    return [option(rendered, name, domain) for domain in range(len(rendered.grids))]


def as_written(rendered: Rendered, name: str, domain: int = 0) -> Any:
    value = rendered.value(name, _DEFAULTS.get(name, 0), domain if rendered.per_domain(name) else 0)
    suite = PHYSICS_SUITES.get(rendered.value("physics_suite", "").lower(), {})
    return suite.get(name, value) if value == -1 else value


@cache
def compiled_with(wrf_dir: Path | None) -> dict[str, bool]:
    """The switches that a build was compiled with. Those that its files do not state are left out."""
    if wrf_dir is None:
        return {}
    for path in (*wrf_dir.glob("configure.wrf"), *wrf_dir.glob("lib*/cmake/*/WRFConfig.cmake")):
        return _switches(path.read_text(encoding="latin-1"))
    return compiled_with(wrf_dir / "install") if (wrf_dir / "install").is_dir() else {}


def _switches(text: str) -> dict[str, bool]:
    text = re.sub(r"(?m)^\s*#.*", "", text)
    stated = re.findall(r"(?:-D|WRF_)(BUILD_\w+|USE_DOUBLE)[= ]+(\w+)", text)
    found = {name: value in ("1", "ON") for name, value in stated}
    if size := re.search(r"(?m)^RWORDSIZE\s*=\s*(\S+)", text):
        found["USE_DOUBLE"] = size[1] == "8"
    return found | {"WRF_USE_CTSM": bool(re.search(r"-DWRF_USE_CTSM|ENABLE_CTSM\s+ON", text))}
