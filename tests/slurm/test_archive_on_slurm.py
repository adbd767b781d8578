import pytest

from tests.postproc.synthetic import hours, write_wrfout
from wrfwind import make_archive


@pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
def test_an_archive_written_by_slurm_jobs_equals_a_local_one(slurm, tmp_path):
    files = [write_wrfout(tmp_path / f"wrfout_{first}", hours(first, 30)) for first in (0, 30)]
    make_archive(files[0], tmp_path / "spread", heights=100)
    spread = make_archive(files[1], tmp_path / "spread", slurm=True, workers=1)
    assert spread.open().equals(make_archive(files, tmp_path / "local", heights=100).open())
    assert spread.grids[0]["frames"] == 60
