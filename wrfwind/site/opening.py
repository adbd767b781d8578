"""Which kind of source the user gave. WRF's readers are imported late: a station does not wait for them."""

from wrfwind.base.errors import InputError
from wrfwind.cases.loading import is_case_file, load_case
from wrfwind.cases.model import Case
from wrfwind.postproc.series.any_record import RecordSource, input_files, is_grid
from wrfwind.site.sources import SiteRequest, SiteSource, completed, record_source


def loaded(given: "RecordSource | Case") -> "RecordSource | Case":
    """A case file as its case, other names as the files that they stand for, and a table as it is."""
    paths = [] if isinstance(given, Case) else input_files(given)
    if paths[1:] and (cases := list(filter(is_case_file, paths))):
        raise InputError("A case cannot be joined to other files.", "Give the case file alone.", cases[0])
    return load_case(paths[0]) if paths and is_case_file(paths[0]) else paths or given


def open_site(given: "RecordSource | Case", request: SiteRequest) -> SiteSource:
    if isinstance(given, Case):
        from wrfwind.site.case_source import case_source

        return case_source(given, request)
    paths, is_series = (
        input_files(given),
        {"time", "station", "domain", "source"} <= set(getattr(given, "columns", ())),
    )
    if request.station and not is_series:
        raise InputError("--station is for a case.", "To choose a station in a file, give --station-id.")
    if (
        is_series
        or "XLAT" in getattr(given, "variables", ())
        or any(path.is_dir() or is_grid(path) for path in paths)
    ):
        from wrfwind.site.wrf_source import are_wrf_output, series_source, wrf_source

        if is_series:
            return completed(series_source(given, request), request)
        if are_wrf_output(paths or [given]):
            return completed(wrf_source(paths or [given], request), request)
    return completed(record_source(given, request), request)
