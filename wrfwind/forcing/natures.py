"""GRIB that has the names and times of hourly ERA5, and is something else: a mean, a spread or a member."""

import datetime as dt
from collections.abc import Iterator, Sequence

from wrfwind.base.errors import Problem
from wrfwind.base.words import listed
from wrfwind.cases.model import Case
from wrfwind.forcing.fields import INVARIANT, LEVELS, Kind, required_slots
from wrfwind.forcing.inventory import GribInventory

_KEY = ("forcing", "files")
_DOWNLOAD = "Download ERA5's hourly data with the product type reanalysis"


def statistics_problems(held: GribInventory, kind: Kind, has_gaps: bool) -> Iterator[Problem]:
    for (its_kind, nature), path in held.statistics.items():
        message = f"{path} holds {nature}, which cannot drive WRF. Those {kind}-level fields are left out."
        if its_kind == kind and has_gaps:
            yield Problem(
                "error", _KEY, message, f"{_DOWNLOAD}, or remove forcing.files and run wrfwind fetch."
            )
        elif its_kind == kind:
            yield Problem("warning", _KEY, message, "The other fields are enough. Remove these to be sure.")


def member_problems(case: Case, held: GribInventory, times: Sequence[dt.datetime]) -> Iterator[Problem]:
    invariant = required_slots(INVARIANT, LEVELS["single"])
    natures = {
        content.encoding.nature or "the ordinary reanalysis": path
        for kind in ("single", case.forcing.levels)
        for time in times
        for path, content in held.at(kind, time)
        if not content.slots <= invariant
    }
    if len(natures) > 1:
        message = (
            f"The forcing mixes {listed([f'{name} ({path})' for name, path in natures.items()], most=3)}."
        )
        cure = f"{_DOWNLOAD}. To use one member alone, select it: grib_copy -w number=1 all.grib one.grib."
        yield Problem("error", _KEY, message, cure)
    elif members := [name for name in natures if name.startswith("ensemble")]:
        message = f"The forcing is {members[0]}, which is coarser than ERA5's ordinary reanalysis."
        yield Problem("warning", _KEY, message, f"{_DOWNLOAD}, unless you mean to run this member.")
