"""The site page: one file that needs no network."""

from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.files import write_text
from wrfwind.report.page import render_page
from wrfwind.report.site.figures import BY_SECTION, KINDS, site_figures
from wrfwind.report.site.sections import SECTIONS, describe_source, headline, omissions
from wrfwind.report.style import COLUMN, inline
from wrfwind.site.assessment import Summary


def write_site_page(site: Summary, target: PathLike) -> Path:
    # The page's banner says what is synthetic, once for all of its figures.
    figures = {
        name: {"kind": KINDS[name], "source": inline(figure), "wide": figure.get_figwidth() > COLUMN}
        for name, figure in site_figures(site | {"synthetic": None}).items()
    }
    drawn = {key: [figures[name] for name in kinds if name in figures] for key, kinds in BY_SECTION.items()}
    sections = [
        {"id": key, "title": title, "tables": tables, "figures": drawn[key]}
        for key, (title, make) in SECTIONS.items()
        if (tables := list(make(site)))
    ]
    page = render_page(
        "site.html",
        title=site["name"],
        synthetic=site["synthetic"],
        site=site,
        source=describe_source(site),
        stats=headline(site),
        sections=sections,
        omissions=omissions(site),
    )
    return write_text(target, page)
