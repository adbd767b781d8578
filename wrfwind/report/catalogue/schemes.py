"""The figures of how the schemes differ."""

from functools import partial

from matplotlib.figure import Figure

from wrfwind.postproc.atlas.contrast import Contrast
from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData
from wrfwind.report.figures import schemes
from wrfwind.report.figures.looks import model_looks
from wrfwind.report.figures.panels import titled


def spread(request: FigureRequest) -> Drawings:
    return {
        "": partial(schemes.spread_map, _contrast(request), request.reference.frame, request.case.stations)
    }


def boundary_layer(request: FigureRequest) -> Drawings:
    contrast, looks = _contrast(request), model_looks(view.model for view in request.atlases)

    def draw(area: str) -> Figure:
        figure = schemes.cycles(contrast, area, schemes.measured(contrast), looks, request.case.utc_offset)
        return titled(figure, f"Means {schemes.AREAS[area]}")

    return {area: partial(draw, area) for area in contrast.areas}


def _contrast(request: FigureRequest) -> Contrast:
    found = request.contrast(request.reference, request.height or request.hub_height)
    if not isinstance(found, Contrast):
        raise NoData(found or "It needs the output of two schemes or more.")
    return found
