"""The atlas on dask workers in real Slurm jobs."""

import psutil
import pytest
import xarray as xr

from tests.postproc.synthetic import hours, write_wrfout
from tests.slurm_cluster import wait_until, wrap_command
from tests.users import as_root
from wrfwind import InputError, RunError, make_atlas
from wrfwind.postproc import workers
from wrfwind.slurm import dask_cluster


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "MOST_FRAMES", 4)
    monkeypatch.setattr(workers, "LEAST_CELLS", 1)
    monkeypatch.setattr(dask_cluster, "POLL_SECONDS", 1.0)
    for day in range(27, 32):
        write_wrfout(tmp_path / f"in put/wrfout_d01_{day}", hours(24 * day, 24))
    return tmp_path / "in put"


def processes(job_name):
    return [
        each for each in psutil.process_iter(["cmdline"]) if job_name in " ".join(each.info["cmdline"] or [])
    ]


@as_root()
def listening(job_name):
    """The addresses on which this process and the workers listen."""
    ours = processes(job_name)
    sockets = [each for process in (psutil.Process(), *ours) for each in process.net_connections()]
    return len(ours), {each.laddr.ip for each in sockets if each.status == "LISTEN"}


@pytest.mark.parametrize(("jobs", "killed"), [(2, 0), (2, 1), (1, 1)])
def test_it_equals_the_local_atlas_though_workers_are_killed(slurm, files, tmp_path, jobs, killed):
    options = {"heights": [10, 100], "sections": [{"lat": 12}], "turbine": "V117-3.45"}
    seen = {}

    def midway(done, total):
        if done >= total // 4 and not seen:
            seen.update(slurm.jobs())
            count, addresses = listening(next(iter(seen.values())))
            assert count >= 1
            assert addresses == {"127.0.0.1"}
            for job in list(seen)[:killed]:
                its = [each for each in processes(seen[job]) if each.environ()["SLURM_JOB_ID"] == job]
                slurm.call("scancel", "--full", "--signal=KILL", job)
                wait_until(lambda its=its: not any(each.is_running() for each in its), "the worker to die")
                wait_until(lambda job=job: job not in slurm.jobs(), "its job to end")

    spread = make_atlas(
        files, tmp_path / "out put/slurm.nc", slurm=True, workers=jobs, progress=midway, **options
    )
    local = make_atlas(files, tmp_path / "local.nc", **options)
    assert len(seen) == jobs
    assert spread["frames"].values.tolist() == [72, 48]
    xr.testing.assert_allclose(spread.load(), local.load(), rtol=1e-6)
    wait_until(lambda: not slurm.jobs(), "the jobs to end")
    wait_until(lambda: not processes(next(iter(seen.values()))), "the workers to end with their jobs")
    assert sorted(path.name for path in (tmp_path / "out put").iterdir()) == ["slurm.kept", "slurm.nc"]


def test_workers_get_past_a_banner_a_clean_environment_and_a_failed_launch(
    slurm, files, tmp_path, monkeypatch
):
    site = """
        mkdir first 2>/dev/null && node=n2 || node=n1
        echo 1; env -i SLURM_CONF=$SLURM_CONF $real --nodelist=$node "$@" """
    wrap_command(monkeypatch, tmp_path, "sbatch", site)
    (tmp_path / "site.yaml").write_text(f"python_setup: export NUMBA_CACHE_DIR={tmp_path}/kernels\n")
    with slurm.failing_launches("n2"):
        atlas = make_atlas(files, tmp_path / "a.nc", profile=tmp_path / "site.yaml", workers=1)
        assert "drain" in slurm.call("sinfo", "-h", "-o%t")
    assert atlas["frames"].values.tolist() == [72, 48]
    assert (tmp_path / "kernels").is_dir()
    wait_until(lambda: not slurm.jobs(), slurm.jobs)


def test_bad_input_on_a_worker_is_named(slurm, files, tmp_path):
    with pytest.raises(InputError, match="above its top"):
        make_atlas(files, tmp_path / "a.nc", heights=5000, slurm=True, workers=1)


def test_jobs_that_slurm_refuses_or_that_keep_dying_end_it(slurm, files, tmp_path, monkeypatch):
    (tmp_path / "site.yaml").write_text("partition: absent\n")
    with pytest.raises(RunError, match="partition"):
        make_atlas(files, tmp_path / "a.nc", profile=tmp_path / "site.yaml")
    monkeypatch.setattr(dask_cluster.sys, "executable", "/bin/false")
    with pytest.raises(RunError, match="keep ending"):
        make_atlas(files, tmp_path / "a.nc", slurm=True, workers=1)
    assert not (tmp_path / "a.nc").exists()
