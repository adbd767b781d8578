"""What `atlas` and `series` take: a case, or files and folders, and the times that count."""

import datetime as dt
import os
from collections.abc import Iterable
from pathlib import Path

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.files import expand
from wrfwind.cases.dates import parse_moment
from wrfwind.cases.loading import is_case_file, load_case
from wrfwind.cases.model import Case
from wrfwind.postproc import clock
from wrfwind.postproc.clock import FOREVER, Counted

Inputs = Case | PathLike | Iterable[PathLike]
Time = str | dt.datetime | None


def case_or_paths(inputs: Inputs) -> Case | list[Path]:
    if isinstance(inputs, Case):
        return inputs
    paths = expand([inputs] if isinstance(inputs, str | os.PathLike) else inputs)
    if not paths:
        raise InputError("There is no input.", "Give a case file, or WRF's output.")
    case_files = [path for path in paths if is_case_file(path)]
    if case_files and len(paths) > 1:
        raise InputError(
            "A case file comes with other inputs.", "Give one case, or only output files.", case_files[0]
        )
    return load_case(paths[0]) if case_files else paths


def seconds_of(time: Time) -> int | None:
    try:
        return None if time is None else clock.to_seconds(parse_moment(time))
    except ValueError as error:
        raise InputError(str(error)) from None


def counted_times(since: Time, until: Time, spin_up_hours: float) -> Counted:
    first, end = seconds_of(since), seconds_of(until)
    span = (-FOREVER if first is None else first, FOREVER if end is None else end)
    if span[0] >= span[1]:
        raise InputError("--until is not after --since.", "Check both times.")
    if not 0 <= spin_up_hours < 1e6:
        raise InputError(
            f"A spin-up of {spin_up_hours:g} hours is impossible.", "Give a number of hours from 0 up."
        )
    return Counted((span,), round(3600 * spin_up_hours))
