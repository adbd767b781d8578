"""What metgrid wrote, checked at every time: it reports success without upper air, and with a sea at 0 K."""

import datetime as dt
import re
from pathlib import Path

import netCDF4
import numpy as np

from wrfwind.base.errors import RunError, warn
from wrfwind.base.locks import open_netcdf
from wrfwind.cases.matrix import Run
from wrfwind.templates.namelists import columns, parse_namelist

# Wide of any weather, and clear of 0 K and of metgrid's fill values. In K, Pa, m and m/s.
_UPPER_AIR = {
    "TT": (100, 400),
    "PRES": (0.1, 120e3),
    "GHT": (-2e3, 1e5),
    "UU": (-400, 400),
    "VV": (-400, 400),
}
_SST_K = (200, 330)
_NAME = re.compile(r"met_em\.d(\d\d)\.(\d{4}-\d\d-\d\d_\d\d)[:_]00[:_]00\.nc")
_CURE = "Check the forcing at that time."


def verify_met_em(run: Run, folder: Path) -> None:
    """Raise RunError unless every domain has every time, with the same upper air and a sea temperature."""
    share = parse_namelist((folder / "namelist.wps").read_text(encoding="utf-8"))["share"]
    ends = columns(share.get("end_date"))
    first_levels = None
    for number in range(1, len(run.case.domains) + 1):
        # A nest may be prepared for its first time only.
        end = ends[number - 1] if 1 < number <= len(ends) else "9999"
        for time in (time for time in run.period.forcing_times if f"{time:%Y-%m-%d_%H:%M:%S}" <= end):
            path = _met_em(folder, number, time)
            levels = check_met_em(path)
            first_levels = first_levels or levels
            if levels != first_levels:
                raise RunError(f"{path} has {levels} levels, and the first time has {first_levels}. {_CURE}")


def met_em_name(number: int, time: dt.datetime) -> str:
    return f"met_em.d{number:02}.{time:%Y-%m-%d_%H:%M:%S}.nc"


def parse_met_em_name(name: str) -> tuple[int, dt.datetime] | None:
    found = _NAME.fullmatch(name)
    try:
        return (int(found[1]), dt.datetime.fromisoformat(found[2])) if found else None
    except ValueError:
        return None


def _met_em(folder: Path, number: int, time: dt.datetime) -> Path:
    name = met_em_name(number, time)
    for path in (folder / name, folder / name.replace(":", "_")):
        if path.is_file():
            return path
    raise RunError(f"metgrid wrote no {folder / name}. See metgrid.log beside it.")


def check_met_em(path: Path) -> int:
    """Returns its count of levels."""
    try:
        with open_netcdf(path) as file:
            file.set_auto_mask(False)
            _check_sea(file, path)
            return _check_upper_air(file, path)
    except (OSError, RuntimeError, LookupError) as error:
        raise RunError(f"{path} is incomplete ({error}). Check the free space, and run again.") from None


def _check_upper_air(file: netCDF4.Dataset, path: Path) -> int:
    levels = file["TT"].shape[1]
    if levels < 2 or not _UPPER_AIR.keys() <= file.variables.keys():
        raise RunError(f"{path} has no upper air. {_CURE}")
    for name, (low, high) in _UPPER_AIR.items():
        values = file[name][0]
        if not (values.min() >= low and values.max() <= high):
            span = f"{values.min():g} to {values.max():g}"
            raise RunError(f"{path} lacks upper air: {name} runs from {span}. {_CURE}")
    return int(levels)


def _check_sea(file: netCDF4.Dataset, path: Path) -> None:
    water = file["LANDMASK"][0] < 0.5
    name = "SST" if "SST" in file.variables else "SKINTEMP"  # real.exe falls back on it, as for GFS
    sst = file[name][0][water]
    low, high = _SST_K
    if not (wrong := np.count_nonzero(~((sst > low) & (sst < high)))):
        return
    if "LANDSEA" in file.variables and (file["LANDSEA"][0] > 0.5).all() and wrong == sst.size:
        warn("The forcing has no water in this region, so real.exe gives lakes the air's temperature.")
        return
    raise RunError(
        f"{path}: {wrong} of {sst.size} water cells have no sea temperature ({name} is {sst.min():g} K). "
        "Check the SST entry of METGRID.TBL, and the forcing's SST."
    )
