import pytest

from tests.forcing import stand_ins
from tests.forcing.loopback_cds import KEY, LoopbackCds
from tests.forcing.loopback_ncar import LoopbackNcar
from tests.forcing.running import new_stage, run_program
from tests.loopback_http import IMPATIENT
from tests.support import write_case
from wrfwind.cases.builds import program
from wrfwind.cases.loading import load_case
from wrfwind.cases.matrix import runs
from wrfwind.forcing.wps import prepare_metgrid, ungrib_period, verify_met_em


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test reads the user's key or cache."""
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("CDSAPI_URL", "CDSAPI_KEY", "CDSAPI_RC", "WRFWIND_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def pauses(monkeypatch):
    """The seconds that fetch would have slept."""
    slept = []
    monkeypatch.setattr("time.sleep", slept.append)
    return slept


@pytest.fixture
def cds(tmp_path, monkeypatch, pauses):
    """The loopback service, with a ~/.cdsapirc that points at it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with LoopbackCds() as service:
        (tmp_path / "home").mkdir()
        (tmp_path / "home/.cdsapirc").write_text(f"url: {service.url}\nkey: {KEY}\n")
        yield service


@pytest.fixture
def ncar(monkeypatch):
    monkeypatch.setattr("wrfwind.forcing.ncar.downloads.PATIENCE", IMPATIENT)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with LoopbackNcar() as server:
        monkeypatch.setenv("WRFWIND_NCAR_URL", f"{server.url}/thredds")
        yield server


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


@pytest.fixture
def wps(real_builds, guajira, tmp_path):
    """Take a case through ungrib and metgrid. `meddle` sees the folder before metgrid runs."""

    def through(case, name="wps", meddle=lambda _: None):
        (run,) = runs(case)
        folder = new_stage(run, tmp_path / name)
        for path in guajira.glob("inputs/geo_em.*"):
            (folder / path.name).symlink_to(path)
        ungrib_period(run, folder, real_builds[1], run_program)
        prepare_metgrid(run, folder, real_builds[1])
        meddle(folder)
        run_program(program(real_builds[1], "metgrid"), folder)
        assert "Successful completion" in (folder / "metgrid.out").read_text()
        verify_met_em(run, folder)
        return folder

    return through
