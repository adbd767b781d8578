"""Gathering what a report says."""

from dataclasses import replace

import numpy as np
import xarray as xr

from wrfwind.orchestrator.status import campaign_status
from wrfwind.postproc.atlas.combine import merge_months
from wrfwind.report.atlas_view import AtlasView
from wrfwind.report.evidence import Evidence
from wrfwind.report.findings import Findings, Resource
from wrfwind.report.wording import ALL_MONTHS
from wrfwind.validation.result import Validation

# Over half of an atlas's bytes, which would take as much of the time to merge.
_NOT_SHOWN = ["diurnal_wind_speed_std", "diurnal_wpd_mean", "sector_wind_speed_mean"]


def gather_findings(evidence: Evidence) -> Findings:
    height, validation = evidence.hub_height, evidence.validation
    views = {view: _with_merged(view) for view in evidence.atlases}
    return Findings(
        case=evidence.case,
        height=height,
        atlases=list(views.values()),
        featured=views[evidence.featured] if evidence.featured else None,
        resources={
            view.model: resource_of(view.model, view.layer(ALL_MONTHS, height))
            for view in views.values()
            if height in view.heights
        },
        validation=validation if isinstance(validation, Validation) else None,
        unscored="" if isinstance(validation, Validation) else f"{validation.problem} {validation.cure}",
        campaign=campaign_status(evidence.case),
        notes=evidence.notes,
    )


def resource_of(model: str, layer: xr.Dataset) -> Resource:
    wpd = layer["wpd_mean"].astype(float)
    land = layer.get("landmask", np.nan)
    windiest = layer.isel(wpd.fillna(-1).argmax(...))  # type: ignore[arg-type]
    return Resource(
        model=model,
        speed=float(layer["wind_speed_mean"].mean()),
        density=float(layer["air_density_mean"].mean()),
        wpd=float(wpd.mean()),
        land_wpd=float(wpd.where(land == 1).mean()),
        sea_wpd=float(wpd.where(land == 0).mean()),
        highest_wpd=float(wpd.max()),
        highest_at=(float(windiest["lat"]), float(windiest["lon"])),
    )


def _with_merged(view: AtlasView) -> AtlasView:
    if len(view.months) == 1:
        return replace(view, merged=view.monthly.isel(month=0))
    return replace(view, merged=merge_months(view.monthly.drop_vars(_NOT_SHOWN, errors="ignore")))
