"""Running WPS's programs in a test."""

import subprocess

from wrfwind.templates.rendering import render_run


def run_program(program, cwd):
    with (cwd / f"{program.stem}.out").open("w") as log:
        return subprocess.run([program], cwd=cwd, stdout=log, stderr=log, timeout=600).returncode


def new_stage(run, folder):
    folder.mkdir(exist_ok=True)
    (folder / "namelist.wps").write_text(render_run(run)["namelist.wps"])
    return folder
