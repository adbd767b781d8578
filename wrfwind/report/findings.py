"""Everything that a report says about a case. api/findings.py gathers it."""

from dataclasses import dataclass

from wrfwind.cases.model import Case
from wrfwind.orchestrator.status import CampaignStatus
from wrfwind.report.atlas_view import AtlasView
from wrfwind.validation.result import Validation


@dataclass(frozen=True)
class Resource:
    """Plain means over one atlas's cells and all its months, at the report's height."""

    model: str
    speed: float
    density: float
    wpd: float
    land_wpd: float
    sea_wpd: float
    highest_wpd: float
    highest_at: tuple[float, float]


@dataclass(frozen=True)
class Findings:
    """`featured` is the atlas that the report opens on. `unscored` says why there is no validation."""

    case: Case
    height: float
    atlases: list[AtlasView]
    featured: AtlasView | None
    resources: dict[str, Resource]
    validation: Validation | None
    unscored: str
    campaign: CampaignStatus
    notes: list[str]
