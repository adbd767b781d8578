"""Maps of where things are: a case's domains and stations."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wrfwind.base.errors import InputError
from wrfwind.cases.geometry import grids
from wrfwind.cases.grid import ring
from wrfwind.cases.model import Case
from wrfwind.cases.stations import Station
from wrfwind.report.figures.basemap import draw_graticule, draw_land, draw_stations, set_frame
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.style import ACCENT, PALETTE, mark_synthetic, new_figure, styled

_OUTLINES = (ACCENT, PALETTE[4], PALETTE[2], PALETTE[3], PALETTE[7])


def domain_map(case: Case) -> Figure:
    """A case's domains and stations, before anything has run."""
    frames = case_frames(case)
    if not frames and not case.stations:
        raise InputError("It has no domains or stations to draw.", "Add some.", case.source.path)
    return mark_synthetic(location_map(frames, case.stations), case.synthetic)


def case_frames(case: Case) -> dict[str, MapFrame]:
    return {
        domain_label(grid.name, grid.spacing_m, len(grid.x), len(grid.y)): MapFrame.of_cells(
            grid.crs, grid.x, grid.y
        )
        for grid in grids(case)
    }


def domain_label(name: str, spacing_m: float, columns: int, rows: int) -> str:
    return f"{name}: {columns} × {rows} cells of {spacing_m / 1000:.3g} km"


@styled
def location_map(domains: dict[str, MapFrame], stations: Sequence[Station], width: float = 5.6) -> Figure:
    """Labelled outlines, the outermost first, and named stations. With no domains it fits the stations."""
    lons, lats = [station.lon for station in stations], [station.lat for station in stations]
    frame = next(iter(domains.values())).widened(lons, lats) if domains else MapFrame.around(lats, lons)
    width = min(width, 0.6 + 5.5 / frame.aspect)
    columns = 2 if width > 4.5 else 1
    legend_height = 0.17 * -(-len(domains) // columns) + 0.1
    figure = new_figure(max(width, 3.0), (width - 0.6) * frame.aspect + 0.35 + legend_height)
    axes = figure.subplots()
    draw_land(axes, frame)
    lines = [_outline(axes, frame, each, index) for index, each in enumerate(domains.values())]
    draw_stations(axes, frame, stations, width - 0.6)
    set_frame(axes, frame, width - 0.6)
    draw_graticule(axes, frame)
    if domains:
        figure.legend(lines, list(domains), loc="outside upper center", ncols=columns)
    return figure


def _outline(axes: Axes, frame: MapFrame, domain: MapFrame, index: int) -> Line2D:
    x, y = ring(domain.left, domain.right, domain.bottom, domain.top)
    return axes.plot(*frame.project(*domain.lon_lat(x, y)), color=_OUTLINES[index % len(_OUTLINES)])[0]
