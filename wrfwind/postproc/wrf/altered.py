"""Files that look like WRF's history but were averaged, split among ranks, or cut in a way that misleads."""

import re

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.averages import is_stated_instant, likely_statistic, not_instants, stated_statistic
from wrfwind.postproc.readers.plain import Reader

RANK_SUFFIX = re.compile(r"_\d{4,}$")
Shapes = dict[str, tuple[int, ...]]
_UNAVERAGED = "Give the files that WRF wrote. wrfwind does the averaging itself."


class SplitPatch(InputError):
    """One rank's part of a file."""


def require_no_statistic(reader: Reader, shapes: Shapes) -> None:
    shared = {"history": reader.attribute("history")}
    if reader.shape("XTIME_bnds"):
        ends = clock.cf_seconds(reader.whole("XTIME_bnds"), reader.attribute("units", "XTIME"))
        shared["bounds_seconds"] = None if ends is None else np.abs(ends[1::2] - ends[::2]).max(initial=0)
    for name in filter(shapes.get, ("U", "U10")):
        metadata = shared | {"cell_methods": reader.attribute("cell_methods", name)}
        if statistic := stated_statistic(metadata, np.empty(0)):
            raise not_instants(reader.path, statistic, _UNAVERAGED)


def require_no_daily_means(reader: Reader, shapes: Shapes, times: list[int]) -> None:
    """Tools that average drop Times, which is text. With it, daily output is WRF's own."""
    if reader.shape("Times") is None and (statistic := likely_statistic(np.array(times))):
        wind = "U" if "U" in shapes else "U10"
        if not is_stated_instant({"cell_methods": reader.attribute("cell_methods", wind)}):
            raise not_instants(reader.path, statistic, f"{_UNAVERAGED} If these are instants, keep Times.")


def require_whole_domain(reader: Reader, shapes: Shapes) -> None:
    """With io_form 102, each rank writes its patch to a file whose name ends in the rank's number."""
    if not RANK_SUFFIX.search(reader.path.name.removesuffix(".nc")):
        return
    keys = ("PATCH_START_UNSTAG", "PATCH_END_UNSTAG", "GRID_DIMENSION")
    (south, north, rows), (west, east, columns) = (
        [int(reader.attribute(f"{axis}_{key}") or 0) for key in keys] for axis in ("SOUTH-NORTH", "WEST-EAST")
    )
    if shapes["XLAT"][-2:] == (north - south + 1, east - west + 1) != (rows - 1, columns - 1) and rows:
        problem = (
            "This is one rank's patch of a split file (io_form_history = 102). It holds only the cells "
            f"i = {west} to {east}, j = {south} to {north} of {columns - 1} x {rows - 1}."
        )
        cure = "Join the patches first, for example with WRF's joiner, or run with io_form_history = 2."
        raise SplitPatch(problem, cure, reader.path)


def require_levels_from_ground(reader: Reader, shapes: Shapes) -> None:
    """A cut that drops low mass levels but keeps their faces would put each wind at the wrong height."""
    if not ("U" in shapes and "PH" in shapes) or shapes["PH"][-3] == shapes["U"][-3] + 1:
        return
    if reader.shape("ZNU") and (reader.shape("ZNW") or [0])[-1] > 1:
        mass, faces = (np.ravel(reader.whole(name))[:2] for name in ("ZNU", "ZNW"))
        if not min(faces) < mass[0] < max(faces):
            cure = "Cut bottom_top and bottom_top_stag from the same level, best the lowest."
            raise InputError("Its mass levels and their faces start at different heights.", cure, reader.path)
