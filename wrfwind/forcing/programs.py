"""The programs of WPS that the ungrib stage runs."""

from wrfwind.cases.builds import program
from wrfwind.cases.model import Case
from wrfwind.forcing.extras import wants_mean_temperature


def ungrib_programs(case: Case) -> list[str]:
    wanted = {
        "ungrib": True,
        "calc_ecmwf_p": case.forcing.levels == "model",
        "avg_tsfc": wants_mean_temperature(case),
    }
    return [name for name, needed in wanted.items() if needed]


wps_program = program
