"""Wind-resource downscaling with WRF.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

from importlib import import_module
from typing import Any

from wrfwind.base.errors import DataWarning, InputError, RunError, WrfwindError
from wrfwind.base.version import VERSION as __version__

# Imported on first use, so that `wrfwind --help` does not wait for NumPy.
_HOMES = {
    "campaign_logs": "orchestrator.logs",
    "campaign_status": "orchestrator.status",
    "cancel_campaign": "orchestrator.cancelling",
    "diagnose": "orchestrator.diagnosis.verdict",
    "run_campaign": "orchestrator.starting",
    "load_case": "cases.loading",
    "write_report": "api.report",
    "write_figures": "api.report",
    "case_figures": "api.report",
    "make_atlas": "api.atlas",
    "make_series": "api.series",
    "export_atlas": "api.export",
    "validate": "api.validate",
    "inspect_station": "api.validate",
    "fetch_era5": "forcing.fetching",
    "convert_terrain": "terrain.convert",
    "init_case": "api.case",
    "check_case": "checks.checking",
    "render_case": "api.case",
    "case_schema": "api.case",
    "run_demo": "api.demo",
    "assess_site": "api.site",
    "site_figures": "report.site.figures",
    "search_turbines": "observations.turbines",
}

__all__ = ["DataWarning", "InputError", "RunError", "WrfwindError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'wrfwind' has no attribute {name!r}")
    return getattr(import_module(f"wrfwind.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
