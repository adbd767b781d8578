import pytest

from tests.loopback_http import IMPATIENT
from tests.observations.networks.services import Services
from tests.support import write_case


@pytest.fixture
def services(monkeypatch, tmp_path):
    monkeypatch.setattr("wrfwind.base.downloading.PATIENCE", IMPATIENT)
    monkeypatch.setenv("WRFWIND_CACHE", str(tmp_path / "cache"))
    with Services() as running:
        for name, address in running.environment.items():
            monkeypatch.setenv(name, address)
        yield running


@pytest.fixture
def case(tmp_path):
    """Guajira in June 2014, with four stations of its own."""
    return write_case(tmp_path / "project", months=["2014-06"], dates=None)
