"""A site's page and figures as files."""

from functools import partial

from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import InputError
from wrfwind.site.assessment import Summary
from wrfwind.site.exports import Writing


def drawings(
    site: Summary, page: PathLike | None, folder: PathLike | None, formats: list[str]
) -> list[Writing]:
    if not (page or folder):
        return []
    # Imported late: an assessment without drawings does not wait for matplotlib.
    from wrfwind.report.site.figures import write_figures
    from wrfwind.report.site.page import write_site_page
    from wrfwind.report.style import check_formats

    check_formats(formats)
    if folder and as_path(folder).is_file():
        raise InputError("This is a file.", "Give the name of a folder for the figures.", folder)
    writings: list[Writing] = [partial(write_site_page, site, page)] if page else []
    return [*writings, partial(write_figures, site, as_path(folder), formats)] if folder else writings
