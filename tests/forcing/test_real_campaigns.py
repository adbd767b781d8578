"""Campaigns of real WRF on real Slurm, from forcing of the user's own. The weather is synthetic."""

import subprocess

import numpy as np
import pytest

from tests.forcing import synthetic_gfs as gfs
from tests.forcing.sample_weather import SampleWeather
from tests.forcing.synthetic_grib import hours
from tests.orchestrator.campaigns import START, frames, settled
from wrfwind import run_campaign

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]


def test_from_gfs_and_then_from_its_met_em_without_wps(
    real_builds, guajira, slurm, short_case, tmp_path, monkeypatch
):
    def winds(name, forcing, **folders):
        case = short_case(
            tmp_path / name,
            forcing=forcing | {"cache": tmp_path / "cache"},
            cluster={"wrf_dir": real_builds[0], "launcher": "srun --kill-on-bad-exit --mpi=pmi2"} | folders,
            domains=[{"dx": 18000, "e_we": 21, "e_sn": 21, "history_minutes": 30}],
            dates=[{"start": str(START), "end": "2014-06-15 00:30"}],
            time_step=100,
            stations=None,
        )
        run_campaign(case)
        run = settled(case, 3600)["YSU"]
        assert run.state == "done", run
        return np.array(list(frames(run.folder, 1, "U10").values()))

    subprocess.run(["tar", "-xf", guajira / "inputs/geog.tar.gz", "-C", tmp_path], check=True)
    weather = SampleWeather(guajira)
    (tmp_path / "gfs.grib2").write_bytes(b"".join(gfs.gfs(time, weather) for time in hours(str(START), 2)))
    grib = {"grib": {"files": tmp_path / "gfs.grib2", "vtable": "GFS"}}
    first = winds("first", grib, wps_dir=real_builds[1], geog_dir=tmp_path / "geog")
    assert -15 < first[-1].mean() < -2  # the idealised trade wind
    monkeypatch.delenv("WPS_DIR")
    np.testing.assert_array_equal(winds("second", {"met_em": tmp_path / "first/case.work/wps"}), first)
