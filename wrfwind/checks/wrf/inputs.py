"""Settings that do not fit the files which WPS makes, or which a campaign must read again."""

from collections.abc import Iterator
from pathlib import Path

from wrfwind.base.errors import Problem
from wrfwind.cases.model import Case
from wrfwind.checks.rendered import Rendered
from wrfwind.checks.rules import campaign_rule, namelist_rule
from wrfwind.checks.static_data import DOWNLOAD_PAGE, missing_optional_data
from wrfwind.checks.wrf.conditions import domains_where, terms
from wrfwind.checks.wrf.options import option
from wrfwind.checks.wrf.releases import ReleaseSpan

# ERA5's highest pressure level, and about its highest model level.
_FORCING_TOP_PA = {"pressure": 100, "model": 1}
# Fields that geogrid leaves out without a word where their data set is missing, and WRF then demands.
_OPTIONAL_STATIC_DATA = (
    ("topo_wind=1", "VAR_SSO"),
    ("sf_lake_physics=1", "LAKE_DEPTH"),
    ("sf_surface_physics=7", "IMPERV"),
    ("sf_surface_physics=7", "CANFRA"),
    ("shalwater_z0=1 shalwater_depth=-1,0", "BATHYMETRY"),
)
# real.exe writes these files under fixed names, and wrf.exe looks for other names unless it is told.
_STREAM_NAMES = (
    ("sst_update=1", "auxinput4_inname", "wrflowinp_d<domain>"),
    ("grid_fdda!=0", "gfdda_inname", "wrffdda_d<domain>"),
    ("qna_update=1", "auxinput17_inname", "wrfqnainp_d<domain>"),
)
_SPACING_TOLERANCE = 1e-5  # that of input_wrf.F
_NESTS_SET_THEIR_SPACING = ReleaseSpan.of("4.2..")


@campaign_rule
def _square_cells(case: Case) -> Iterator[Problem]:
    if case.projection and case.projection.map_proj != "lat-lon":
        for outer in case.domains[:1]:
            if outer.dx and outer.dy and outer.dy != outer.dx:
                message = (
                    f"dy is {outer.dy:g} and dx is {outer.dx:g}. On a {case.projection.map_proj} map geogrid "
                    "places cells by dx alone, so WRF would take them for a size that they do not have."
                )
                yield Problem(
                    "error", ("domains", 0, "dy"), message, "Remove `dy`, or make it equal to `dx`."
                )


@namelist_rule
def _grid_spacing(rendered: Rendered) -> Iterator[Problem]:
    for grid in rendered.grids[: 1 if _NESTS_SET_THEIR_SPACING.holds(rendered.release) else None]:
        for name, spacing in (("dx", grid.dx), ("dy", grid.dy)):
            found, made = rendered.value(name, 0, grid.number - 1), spacing * grid.metres_per_unit
            if abs(found - made) > _SPACING_TOLERANCE * made and (found or name == "dx" or grid.parent == 0):
                message = f"real.exe refuses {name} = {found:g} on {grid.name}, where WPS makes {made:g} m."
                cure = f"Remove `{name}` from `namelist` or your template. Set it under `domains`."
                yield rendered.error(name, ("templates",), message, cure)


@namelist_rule
def _model_top(rendered: Rendered) -> Iterator[Problem]:
    levels, top = rendered.case.forcing.levels, option(rendered, "p_top_requested")
    if 0 < top < (highest := _FORCING_TOP_PA[levels]):
        message = (
            f"p_top_requested = {top:g} Pa lies above the top of ERA5's {levels} levels, at {highest} Pa."
        )
        cure = f"Set `p_top_requested` to {highest} or more. It is in Pa, so 50 hPa is 5000."
        yield rendered.error("p_top_requested", ("templates",), message, cure)


@namelist_rule
def _sizes_from_met_em(rendered: Rendered) -> Iterator[Problem]:
    forcing = rendered.case.forcing
    for source_name, size in rendered.forcing.items():
        name = f"num_{source_name}"
        varies = name == "num_metgrid_levels" and forcing.files  # GRIB may lack the levels above the top
        if (found := rendered.value(name, size)) != size and not varies:
            message = f"{name} is {found}, but the forcing gives {size}. real.exe refuses that."
            cure = "Remove it if you start real.exe yourself. `wrfwind run` corrects it."
            yield rendered.warning(name, ("templates",), message, cure)


@namelist_rule
def _stream_names(rendered: Rendered) -> Iterator[Problem]:
    for condition, name, written in _STREAM_NAMES:
        cause, found = terms(condition)[0], rendered.value(name, "")
        for domain in domains_where(rendered, condition):
            number = f"{domain + 1:02d}"
            if Path(found.replace("<domain>", number)).name != written.replace("<domain>", number):
                message = (
                    f"With {cause.stated(rendered, domain)}, wrf.exe finds its file only through {name}."
                )
                cure = f"Set `{name}` to '{written}'."
                yield Problem("error", rendered.first_key([name, cause.key]), message, cure)
                break


@namelist_rule
def _whole_files(rendered: Rendered) -> Iterator[Problem]:
    for name in ("io_form_restart", "io_form_input", "io_form_boundary"):
        if (form := rendered.value(name, 2)) >= 100:
            message = (
                f"{name} = {form} splits the file into one for each rank, and a campaign needs it whole."
            )
            message += " A run that is killed could not go on from a restart." * (name == "io_form_restart")
            yield rendered.error(name, ("templates",), message, f"Set `{name}` to 2, or remove it.")


@namelist_rule
def _optional_static_data(rendered: Rendered) -> Iterator[Problem]:
    wps_dir, geog_dir = (rendered.case.cluster.folder(key) for key in ("wps_dir", "geog_dir"))
    if rendered.case.forcing.met_em or not (wps_dir and geog_dir and wps_dir.is_dir() and geog_dir.is_dir()):
        return
    for condition, field in _OPTIONAL_STATIC_DATA:
        for domain in domains_where(rendered, condition)[:1]:
            if missing := missing_optional_data(rendered.case, wps_dir, geog_dir, field):
                cause = terms(condition)[0]
                message = (
                    f"{cause.stated(rendered, domain)} needs the field {field}, which WPS would not make."
                )
                cure = f"Unpack WPS's optional data set {missing} in {geog_dir}, or change `{cause.key}`."
                yield rendered.error(cause.key, ("templates",), message, f"{cure} It is at {DOWNLOAD_PAGE}.")


def optional_static_fields(rendered: Rendered) -> list[str]:
    return [field for condition, field in _OPTIONAL_STATIC_DATA if domains_where(rendered, condition)]
