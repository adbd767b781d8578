"""Everything that a report says about a case, gathered before anything is drawn."""

from dataclasses import dataclass, replace

from wrfwind.cases.model import Case
from wrfwind.orchestrator.status import CampaignStatus, campaign_status
from wrfwind.postproc.atlas.area_means import AreaMeans, area_means
from wrfwind.postproc.atlas.combine import merge_months
from wrfwind.postproc.atlas.contrast import Contrast
from wrfwind.report.atlas_view import AtlasView
from wrfwind.report.evidence import Evidence
from wrfwind.report.wording import ALL_MONTHS
from wrfwind.validation.result import Validation

# Over half of an atlas's bytes, which would take as much of the time to merge.
_NOT_SHOWN = ["diurnal_wind_speed_std", "diurnal_wpd_mean", "sector_wind_speed_mean", "diurnal_pblh_mean"]


@dataclass(frozen=True)
class Findings:
    """`featured` is the atlas that the report opens on. `unscored` says why there is no validation."""

    case: Case
    height: float
    atlases: list[AtlasView]
    featured: AtlasView | None
    resources: dict[str, AreaMeans]
    validation: Validation | None
    unscored: str
    contrast: Contrast | str | None
    campaign: CampaignStatus
    notes: list[str]


def gather_findings(evidence: Evidence) -> Findings:
    height, validation = evidence.hub_height, evidence.validation
    views = {view: _with_merged(view) for view in evidence.atlases}
    return Findings(
        case=evidence.case,
        height=height,
        atlases=list(views.values()),
        featured=views[evidence.featured] if evidence.featured else None,
        resources={
            view.model: area_means(view.layer(ALL_MONTHS, height))
            for view in views.values()
            if height in view.heights
        },
        validation=validation if isinstance(validation, Validation) else None,
        unscored="" if isinstance(validation, Validation) else f"{validation.problem} {validation.cure}",
        contrast=evidence.contrast(evidence.featured, height) if evidence.featured else None,
        campaign=campaign_status(evidence.case),
        notes=evidence.notes,
    )


def _with_merged(view: AtlasView) -> AtlasView:
    if len(view.months) == 1:
        return replace(view, merged=view.monthly.isel(month=0))
    return replace(view, merged=merge_months(view.monthly.drop_vars(_NOT_SHOWN, errors="ignore")))
