import subprocess

import pytest

from tests.orchestrator.forcing import stand_ins
from tests.support import write_case
from wrfwind.cases.loading import load_case


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test reads the user's key or cache."""
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("CDSAPI_URL", "CDSAPI_KEY", "CDSAPI_RC", "WRFWIND_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def short_case(tmp_path):
    """Load the small case, cut to 00:00 to 06:00 of 15 June 2014."""

    def load(folder=tmp_path, **changes):
        short = {"dates": [{"start": "2014-06-15 00:00", "end": "2014-06-15 06:00"}], "spin_up_hours": 0}
        return load_case(write_case(folder, **(short | {"schemes": ["YSU"]} | changes)))

    return load


@pytest.fixture(scope="session")
def stand_in_wps(tmp_path_factory):
    return stand_ins.install(tmp_path_factory.mktemp("wps"))


@pytest.fixture(scope="session")
def execute():
    def run(program, cwd):
        with (cwd / f"{program.stem}.out").open("w") as log:
            return subprocess.run([program], cwd=cwd, stdout=log, stderr=log, timeout=600).returncode

    return run
