import pytest

from tests.forcing.fixtures import own_home, short_case  # noqa: F401


@pytest.fixture(autouse=True)
def _no_wrf_on_this_machine(request, monkeypatch):
    if not request.node.get_closest_marker("real_wrf"):
        for name in ("WRF_DIR", "WPS_DIR", "WPS_GEOG"):
            monkeypatch.delenv(name, raising=False)
