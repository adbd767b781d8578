"""The programs of WPS that the ungrib stage runs."""

from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.cases.model import Case
from wrfwind.forcing.extras import wants_mean_temperature

# Where ./compile puts them, then where CMake does.
_PLACES = ("{}.exe", "util/{}.exe", "bin/{}.exe", "bin/{}", "install/bin/{}.exe", "install/bin/{}")


def ungrib_programs(case: Case) -> list[str]:
    wanted = {
        "ungrib": True,
        "calc_ecmwf_p": case.forcing.levels == "model",
        "avg_tsfc": wants_mean_temperature(case),
    }
    return [name for name, needed in wanted.items() if needed]


def wps_program(wps_dir: Path, name: str) -> Path:
    for place in _PLACES:
        if (path := wps_dir / place.format(name)).is_file():
            return path
    raise InputError(
        f"This WPS build has no {name}.exe.", "Compile all of WPS, its util folder too.", wps_dir
    )
