"""Questions about a figure as it is really drawn."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from wrfwind.report.style import styled


@styled
def drawn_texts(figure):
    """Each piece of text that reaches the canvas, with its box in pixels."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # settles the layout
    renderer, seen = canvas.get_renderer(), {}
    for text in figure.findobj(Text):
        text.draw = _recording(text, seen)
    figure.set_layout_engine("none")
    figure.draw(renderer)
    return list(seen.values())


def _recording(text, seen):
    def draw(renderer):
        type(text).draw(text, renderer)
        if text.get_visible() and text.get_text():
            seen[id(text)] = (text, Text.get_window_extent(text, renderer))

    return draw


def lettering_faults(figure):
    """Texts that overlap, or that run off the figure. A slanted text's box says little, so it is let be."""
    texts = [
        (text.get_text(), box.padded(-0.5), text.get_rotation() % 90) for text, box in drawn_texts(figure)
    ]
    page = figure.bbox.padded(1)
    faults = [words for words, box, _ in texts if not (page.contains(*box.min) and page.contains(*box.max))]
    upright = [(words, box) for words, box, slant in texts if not slant]
    return faults + [
        (one[0], other[0]) for one, other in combinations(upright, 2) if one[1].overlaps(other[1])
    ]
