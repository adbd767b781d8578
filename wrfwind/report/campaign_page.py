"""The report of a case, as one page."""

from functools import partial
from typing import Any

from wrfwind.report import cards, wording
from wrfwind.report.figures.taylor import why_no_diagrams
from wrfwind.report.findings import Findings
from wrfwind.report.layer_methods import layer_methods
from wrfwind.report.long_term_section import long_term_section
from wrfwind.report.map_frame import degrees
from wrfwind.report.page import render_page
from wrfwind.report.profile_cards import station_profiles
from wrfwind.report.schemes_section import schemes_section
from wrfwind.report.verdict import verdict_of
from wrfwind.report.viewer.grids import SHORE_UNITS
from wrfwind.report.viewer.layers import viewer_data

LIMIT_BYTES = 24_000_000  # most mail servers stop at 25 MB
_VIEWER_FRAME_BYTES = 100_000


def campaign_page(findings: Findings, limit: int = LIMIT_BYTES) -> str:
    """The interactive atlas gets whatever room the rest of the page leaves."""
    case, validation = findings.case, findings.validation
    months = sorted({month for view in findings.atlases for month in view.months})
    render = partial(
        render_page,
        "campaign.html",
        title=case.name if "name" in case.model_fields_set else case.source.path.stem,
        synthetic=case.synthetic,
        **vars(findings),
        verdict=verdict_of(findings),
        months=months,
        long_term=long_term_section(findings),
        long_term_notes=[note for note in findings.notes if "reference" in note or "long-term" in note],
        month_headings=[wording.month_name(month, short=True) for month in months],
        domains_card=cards.domains_card(findings),
        scheme_maps=cards.scheme_maps(findings),
        month_maps=cards.month_maps(findings),
        taylor_cards=cards.overall_taylor_cards(validation) if validation else [],
        profiles=station_profiles(validation, most_models=2) if validation else [],
        schemes=schemes_section(findings),
        layer_methods=layer_methods(findings.atlases),
        no_taylor=why_no_diagrams(),
        station_months=cards.station_months(validation) if validation else [],
        clock=wording.clock_name(case.utc_offset),
        degrees=degrees,
        shore_units=SHORE_UNITS,
    )
    without_viewer = render(viewer=None)
    if not findings.atlases:
        return without_viewer
    room = limit - len(without_viewer.encode()) - _VIEWER_FRAME_BYTES
    data, detail = viewer_data(findings.atlases, case.stations, room)
    return render(viewer=data | {"opening": _opening(findings)}, detail_note=detail.note)


def _opening(findings: Findings) -> dict[str, Any]:
    """The viewer starts on the windiest cell of the featured atlas."""
    view = findings.featured or findings.atlases[0]
    resource = findings.resources.get(view.model)
    first_cell = (float(view.monthly["lat"][0, 0]), float(view.monthly["lon"][0, 0]))
    return {
        "scheme": view.scheme,
        "domain": view.domain,
        "height": f"{findings.height:g}",
        "quantity": "wpd_mean",
        "place": resource.highest_at if resource else first_cell,
    }
