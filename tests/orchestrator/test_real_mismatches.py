"""Each fault of `FAULTS`, caused in real WRF. logs/real-4.7.1 holds the logs of these runs."""

import pytest

from tests.forcing.running import new_stage, run_program
from tests.orchestrator.test_mismatches import FAULTS, assert_named
from tests.support import write_case
from wrfwind import diagnose, load_case
from wrfwind.cases.builds import program, wrf_tables
from wrfwind.cases.matrix import runs
from wrfwind.forcing.wps import prepare_metgrid, ungrib_period
from wrfwind.templates.namelists import patch_namelist
from wrfwind.templates.rendering import render_run

pytestmark = pytest.mark.real_wrf


@pytest.fixture(scope="module")
def sound(real_builds, guajira, tmp_path_factory):
    """A folder in which WPS and real.exe have succeeded."""
    folder, (wrf_dir, wps_dir) = tmp_path_factory.mktemp("sound"), real_builds
    settings = {"dates": [{"start": "2014-06-15 00:00", "end": "2014-06-15 03:00"}], "spin_up_hours": 0}
    settings |= {"forcing": {"files": guajira / "inputs"}, "cluster": {"wrf_dir": wrf_dir}}
    run = runs(load_case(write_case(folder, **settings)))[0]
    new_stage(run, folder)
    for path in [*guajira.glob("inputs/geo_em.*"), *wrf_tables(run.case.cluster).glob("[!n]*")]:
        (folder / path.name).symlink_to(path)
    ungrib_period(run, folder, wps_dir, run_program)
    prepare_metgrid(run, folder, wps_dir)
    run_program(program(wps_dir, "metgrid"), folder)
    for path in list(folder.glob("met_em*:*")):
        path.rename(path.with_name(path.name.replace(":", "_")))
    for name, text in render_run(run).items():
        (folder / name).write_text(text)
    run_program(program(wrf_dir, "real"), folder)
    assert diagnose(folder / "rsl.error.0000").cause == "success"
    return folder


@pytest.mark.parametrize("name", FAULTS)
def test_the_fault_is_named(sound, real_builds, tmp_path, name):
    stage, changes, *_ = FAULTS[name]
    for path in sound.iterdir():
        is_written = path.name.startswith(("rsl", "namelist", "real.out")) or "wrf" in path.name
        if not is_written or (stage == "wrf" and "_d0" in path.name):
            (tmp_path / path.name).symlink_to(path)
    changes = changes | {"time_control": {"run_minutes": 1}} if stage == "wrf" else changes
    (tmp_path / "namelist.input").write_text(patch_namelist((sound / "namelist.input").read_text(), changes))
    run_program(program(real_builds[0], stage), tmp_path)
    assert_named(diagnose(tmp_path / "rsl.error.0000"), name)
