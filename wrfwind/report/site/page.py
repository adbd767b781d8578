"""The site page: one file that needs no network."""

from pathlib import Path
from typing import Any

from wrfwind.base.arguments import PathLike
from wrfwind.base.files import write_text
from wrfwind.report.page import render_page
from wrfwind.report.site.figures import KINDS, site_figures
from wrfwind.report.site.sections import SECTIONS, describe_source, headline, omissions
from wrfwind.report.style import COLUMN, inline
from wrfwind.site.assessment import Summary


def write_site_page(site: Summary, target: PathLike) -> Path:
    # The page's banner says what is synthetic, once for all of its figures.
    figures: list[dict[str, Any]] = [
        {"kind": KINDS[name], "source": inline(figure), "wide": figure.get_figwidth() > COLUMN}
        for name, figure in site_figures(site | {"synthetic": None}).items()
    ]
    sections = [
        {
            "id": key,
            "title": title,
            "tables": tables,
            "figures": [f for f in figures if f["kind"].section == key],
        }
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
