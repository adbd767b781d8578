"""A site's page and figures as files. An assessment without them does not wait for matplotlib."""

from functools import partial
from pathlib import Path

from wrfwind.base import products
from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.outputs import FOLDER, Output
from wrfwind.site.assessment import Summary
from wrfwind.site.exports import Writing


def drawing_outputs(page: PathLike | None, folder: PathLike | None, formats: list[str]) -> list[Output]:
    """Every file that `drawings` may write."""
    outputs = [Output("-o", page, products.SITE_PAGE), Output("--figures", folder, FOLDER)]
    if folder:
        from wrfwind.report.site.figures import KINDS, figure_file
        from wrfwind.report.style import check_formats

        check_formats(formats)
        files = {figure_file(Path(folder), name, suffix) for name in KINDS for suffix in formats}
        outputs += [Output("--figures", file, products.FIGURE) for file in sorted(files)]
    return outputs


def drawings(
    site: Summary, page: PathLike | None, folder: PathLike | None, formats: list[str]
) -> list[Writing]:
    if not (page or folder):
        return []
    from wrfwind.report.site.figures import write_figures
    from wrfwind.report.site.page import write_site_page

    writings: list[Writing] = [partial(write_site_page, site, page)] if page else []
    return [*writings, partial(write_figures, site, as_path(folder), formats)] if folder else writings
