"""Running WPS's programs in a test."""

import subprocess

import eccodes
import netCDF4
import numpy as np

from wrfwind.cases.builds import program
from wrfwind.cases.matrix import runs
from wrfwind.forcing.sources.registry import namelist_values
from wrfwind.templates.rendering import render_run


def run_program(program, cwd):
    with (cwd / f"{program.stem}.out").open("w") as log:
        return subprocess.run([program], cwd=cwd, stdout=log, stderr=log, timeout=600).returncode


def new_stage(run, folder):
    folder.mkdir(exist_ok=True)
    (folder / "namelist.wps").write_text(render_run(run)["namelist.wps"])
    return folder


def real_exe(case, folder, wrf_dir):
    for name, text in render_run(runs(case)[0], namelist_values(case)).items():
        (folder / name).write_text(text)
    for path in list(folder.glob("met_em*:*")):  # real.exe runs with nocolons
        path.with_name(path.name.replace(":", "_")).symlink_to(path)
    run_program(program(wrf_dir, "real"), folder)
    assert "SUCCESS COMPLETE REAL_EM INIT" in (folder / "rsl.error.0000").read_text()


def read(path, *names):
    with netCDF4.Dataset(path) as file:
        return [np.asarray(file[name][:]) for name in names]


def sample_messages(path):
    with path.open("rb") as file:
        while handle := eccodes.codes_grib_new_from_file(file):
            yield handle
            eccodes.codes_release(handle)
