"""Real WRF accepts every scheme and switch as it is rendered, and does what the switch says."""

import re
import shutil

import netCDF4
import pytest

from tests.support import write_case
from wrfwind.cases.builds import release
from wrfwind.cases.schemes import SCHEMES

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]
SWITCHES = {"spectral_nudging": True, "adaptive_time_step": True, "trim_output": True, "schemes": ["MYNN"]}


def test_ten_minutes_of_every_scheme_and_switch(real_builds, guajira, cli, tmp_path):
    shutil.unpack_archive(guajira / "inputs/geog.tar.gz", tmp_path)
    has_mynn3 = release(real_builds[0]) < (4, 5)
    schemes = {name: scheme for name, scheme in SCHEMES.items() if has_mynn3 or name != "MYNN3"}
    nest = {"box": {"south": 12.1, "north": 12.4, "west": -72.1, "east": -71.8}, "history_minutes": 10}
    case = write_case(
        tmp_path,
        domains=[{"dx": 9000, "e_we": 69, "e_sn": 41, "history_minutes": 10}, nest],
        time_step=None,
        dates=[{"start": "2014-06-15 00:00", "end": "2014-06-15 00:10"}],
        spin_up_hours=0,
        schemes=list(schemes),
        variants={"switches": SWITCHES},
        forcing={"files": guajira / "inputs"},
        cluster={"executor": "local", "geog_dir": "geog"},
    )
    result = cli("run", case, "--wait")
    assert result.returncode == 0, result.stdout + result.stderr

    def output(model, domain):
        (path,) = (tmp_path / "case.work/runs" / model).glob(f"*/wrfout_{domain}_*")
        return netCDF4.Dataset(path)

    for name, scheme in schemes.items():
        with output(name, "d02") as file:
            assert (
                scheme.bl_pbl_physics,
                scheme.surface_layers[0],
            ) == (file.BL_PBL_PHYSICS, file.SF_SFCLAY_PHYSICS)
    with output("MYNN+switches", "d01") as switched, output("MYNN", "d01") as plain:
        assert (switched.GRID_FDDA, plain.GRID_FDDA) == (2, 0)
        with_levels = {name for name, variable in switched.variables.items() if variable.ndim == 4}
        assert with_levels == {"U", "V", "PH", "PHB", "T", "P", "PB", "QVAPOR"}
        assert netCDF4.chartostring(switched["Times"][:]).tolist()[-1] == "2014-06-15_00:10:00"
    logs = "".join(
        path.read_text() for path in (tmp_path / "case.work/runs/MYNN+switches").rglob("rsl.error.0000")
    )
    assert len(set(re.findall(r"Timing for main \(dt= *([\d.]+)\)", logs))) > 2
    assert "Spectral nudging for wind is turned on" in logs
