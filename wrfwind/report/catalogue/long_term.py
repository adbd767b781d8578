"""The plan for the long-term maps."""

from functools import partial

from wrfwind.report.catalogue.request import Drawings, FigureRequest, NoData
from wrfwind.report.figures.fields import field_maps
from wrfwind.report.long_term_section import has_long_term, long_term_fields


def long_term(request: FigureRequest) -> Drawings:
    view, height = request.reference, request.height_of("wpd")
    if not has_long_term(view, height):
        why = [note for note in request.notes if note.startswith(f"{view.model} has no long-term maps")]
        raise NoData(why[0] if why else "The case has no long-term reference. Name one under `long_term`.")
    draw = partial(field_maps, frame=view.frame, stations=request.case.stations, what=f"at {height:g} m")
    fields = long_term_fields(view, height, request.atlases)
    return {
        f"{name.removesuffix('_long_term')}_{height:g}m": partial(draw, maps, columns=len(maps))
        for name, maps in fields.items()
    }
