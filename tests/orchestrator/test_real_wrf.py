"""Real WPS and WRF on real Slurm. With -s, each test prints what it measured."""

import datetime as dt
import subprocess

import numpy as np
import pytest
import xarray as xr

from tests.orchestrator import campaigns
from tests.orchestrator.campaigns import START, by_model, causes, frames, run_folder, series, settled
from tests.slurm_cluster import wait_until
from tests.support import write_case
from wrfwind import campaign_status, run_campaign
from wrfwind.cases.builds import release
from wrfwind.cases.source import merged

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]
PATIENCE_SECONDS = 3600
TWO_RANKS = {
    "schemes": ["YSU"],
    "projection": {"ref_lat": 11.9, "ref_lon": -72.3},
    "domains": [
        {"dx": 9000, "e_we": 25, "e_sn": 25, "history_minutes": 20},
        {"i_parent_start": 8, "j_parent_start": 8, "e_we": 31, "e_sn": 31, "history_minutes": 20}
        | {"time_step_ratio": 2},
    ],
    "stations": [{"name": "Coast", "prefix": "coast", "lat": 11.9, "lon": -72.3}],
    "dates": campaigns.dates(2),
    "restart_hours": 1,
    "time_step": 200,  # long, to keep the test short: the ground is smooth here
    "namelist": {"input": {"domains": {"reasonable_time_step_ratio": 100}}},
    "cluster": {"stages": {"wrf": {"ranks": 2}}},
}


@pytest.fixture
def real_case(real_builds, guajira, slurm, tmp_path):
    subprocess.run(["tar", "-xf", guajira / "inputs/geog.tar.gz", "-C", tmp_path], check=True)
    builds = dict(zip(("wrf_dir", "wps_dir"), real_builds, strict=True))
    settings = {
        "synthetic": "The weather is idealised.",
        "spin_up_hours": 0,
        "forcing": {"files": guajira / "inputs/*-levels.grib", "cache": tmp_path / "cache"},
        "cluster": builds | {"geog_dir": tmp_path / "geog", "launcher": "srun --kill-on-bad-exit --mpi=pmi2"},
    }
    # MPICH spins while it waits, so runs side by side on a few cores would crawl.
    one_at_a_time = {"cluster": {"stages": {"wrf": {"options": ["--nodelist=n2", "--exclusive"]}}}}
    return lambda **changes: write_case(tmp_path, **merged(merged(settings, one_at_a_time), changes))


def test_three_schemes_for_an_hour_and_their_atlas(real_case, cli, tmp_path):
    case = real_case(dates=campaigns.dates(1), domains=_with_history(20))
    run_campaign(case)
    runs = settled(case, PATIENCE_SECONDS)
    assert {name: run.state for name, run in runs.items()} == dict.fromkeys(("YSU", "MYJ", "QNSE"), "done")
    means = {}
    for name, run in runs.items():
        target = tmp_path / f"{name}.nc"
        assert cli("atlas", *run.folder.glob("wrfout_d02*"), "-o", target).returncode == 0
        with xr.open_dataset(target) as atlas:
            at_hub = atlas.sel(height=100)
            means[name] = (
                float(at_hub.wind_speed_mean.mean()),
                float(at_hub.wpd_mean.mean()),
                int(atlas.frames[0]),
            )
        assert campaigns.provenance(run)["versions"].keys() >= {"WRF", "WPS", "wrfwind"}
    assert all(3 < speed < 15 for speed, _, _ in means.values())  # the idealised jet blows at about 9 m/s
    assert len(set(means.values())) == 3
    assert cli("atlas", case, "-o", tmp_path / "case.nc").returncode == 0
    print("speed, WPD and frames at 100 m on d02:", means, campaign_status(case).core_hours, "core-hours")


def test_the_small_case_goes_on_after_the_time_limit(real_case, real_builds, slurm, ordinary_user):
    case = real_case(schemes=["YSU"], dates=campaigns.dates(2), restart_hours=1)
    run_campaign(case)
    _cut_after_the_first_restart(slurm, case)
    run = settled(case, PATIENCE_SECONDS)["YSU"]
    assert (run.state, causes(run), run.notes, run.user) == ("done", ["time_limit"], [], ordinary_user)
    record = campaigns.provenance(run)
    assert record["jobs"][-1]["resumed_from"] == "2014-06-15T01:00:00Z"
    for name, build in zip(("WRF", "WPS"), real_builds, strict=True):
        assert record["versions"][name].removesuffix(".0") == str(release(build))
    for domain in (1, 2):
        winds = frames(run.folder, domain, "U10")
        assert list(winds) == [START + dt.timedelta(hours=hour) for hour in range(3)]
        assert -15 < winds[max(winds)].mean() < -2  # the idealised trade wind
    assert set(np.diff([0, *np.round(series(run.folder, "balle.d02.TS")[:, 1] * 3600)])) == {25}
    assert {path.owner() for path in run.folder.glob("wrfout*")} == {ordinary_user}
    print(record["versions"], campaign_status(case))


def test_a_spare_job_goes_on_after_the_time_limit_without_hdf5_locks(real_case, slurm, tmp_path, monkeypatch):
    ahead = {"submit_ahead": True, "stages": {"wrf": {"ranks": 1}}}
    case = real_case(**TWO_RANKS | {"cluster": ahead})
    with monkeypatch.context() as patch:
        campaigns.refuse_locks(patch, tmp_path)
        run_campaign(case)
    _cut_after_the_first_restart(slurm, case)
    run = settled(case, PATIENCE_SECONDS)["YSU"]
    assert (run.state, causes(run), run.notes) == ("done", ["time_limit"], [])
    assert campaigns.provenance(run)["jobs"][-1]["resumed_from"] == "2014-06-15T01:00:00Z"
    assert len(frames(run.folder, 2, "U10")) == 7
    assert min(run.folder.glob("wrfout*")).read_bytes().startswith(b"\x89HDF")  # classic files take no lock


def _cut_after_the_first_restart(slurm, case, model="YSU"):
    def is_past_it():
        run = by_model(case)[model]
        assert run.state != "failed", run
        return (run.model_time or START) > START + dt.timedelta(minutes=65)

    wait_until(is_past_it, "a restart", PATIENCE_SECONDS, every=0.5)
    job = by_model(case)[model].job_id
    slurm.call("scancel", "--signal=STOP", f"{job}.0")  # or it would finish before Slurm looks at its limit
    slurm.end_by_time_limit(job)


def _with_history(minutes):
    small = {"dx": 9000, "e_we": 69, "e_sn": 41}
    nest = {"i_parent_start": 35, "j_parent_start": 17, "e_we": 73, "e_sn": 46, "time_step_ratio": 2}
    return [domain | {"history_minutes": minutes} for domain in (small, nest)]


def test_a_run_cut_by_the_time_limit_equals_an_uncut_one(real_case, slurm):
    case = real_case(
        **TWO_RANKS, variants={"uncut": {"namelist": {"input": {"time_control": {"debug_level": 0}}}}}
    )
    run_campaign(case)
    _cut_after_the_first_restart(slurm, case)
    runs = settled(case, PATIENCE_SECONDS)
    assert [(run.state, causes(run), run.notes) for run in runs.values()] == [
        ("done", ["time_limit"], []),
        ("done", [], []),
    ]
    assert campaigns.provenance(runs["YSU"])["jobs"][-1]["resumed_from"] == "2014-06-15T01:00:00Z"
    folders = [run_folder(case, model) for model in runs]
    tolerances = dict.fromkeys(("U", "V", "U10", "V10", "T", "T2"), 1e-3) | {"P": 0.1, "PH": 0.1, "PSFC": 0.1}
    for domain in (1, 2):
        for name, tolerance in tolerances.items():
            cut, uncut = (frames(folder, domain, name) for folder in folders)
            assert list(cut) == list(uncut) == [START + dt.timedelta(minutes=20 * n) for n in range(7)]
            worst = max(np.abs(cut[time] - uncut[time]).max() for time in cut)
            print(f"d0{domain} {name} differs by at most {worst:.2g}")
            assert worst < tolerance
    cut, uncut = (series(folder, "coast.d02.TS") for folder in folders)
    assert set(np.diff([0, *np.round(cut[:, 1] * 3600)])) == {100}
    assert len(cut) == 72
    print("the station's wind differs by at most", worst := np.abs(cut[:, 7:9] - uncut[:, 7:9]).max())
    assert worst < 1e-3


def test_a_run_that_blows_up_finishes_with_a_shorter_step(real_case):
    parent, nest = TWO_RANKS["domains"]
    too_long = {"time_step": 400, "domains": [parent, nest | {"time_step_ratio": 1}]}
    case = real_case(**merged(TWO_RANKS, too_long | {"cluster": {"blow_ups": 6}}))
    run_campaign(case)
    run = settled(case, PATIENCE_SECONDS)["YSU"]
    print([(recovery["model_time"], recovery["changes"]) for recovery in run.recoveries])
    assert (run.state, set(causes(run)), run.notes) == ("done", {"cfl"}, [])
    winds = frames(run.folder, 2, "U")
    assert len(winds) == 7
    assert all(np.abs(values).max() < 100 for values in winds.values())
    assert series(run.folder, "coast.d02.TS")[-1, 1] == 2
