"""The tutorial's path, with real WPS and WRF on real Slurm. NCAR and NOAA are synthetic stand-ins."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.forcing.loopback_ncar import LoopbackNcar
from tests.forcing.sample_weather import SampleWeather
from tests.observations.networks.services import Services, reports, stdmet
from tests.orchestrator.campaigns import provenance, settled
from wrfwind.cases.editing import edit_case

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]
PATIENCE_SECONDS = 3600
AIRPORT, BUOY = (11.53, -72.93), (12.3, -72.4)


@pytest.fixture
def servers(guajira, monkeypatch):
    """The stations measure the forcing's own wind at 10 m."""
    weather, times = SampleWeather(guajira), pd.date_range("2014-06-15", periods=6 * 24, freq="10min")

    def speed(lat, lon):
        return np.hypot(
            *(weather(code, times, [0], np.array([lat]), np.array([lon])).ravel() for code in (165, 166))
        )

    with LoopbackNcar() as ncar, Services() as noaa:
        ncar.weather = weather
        noaa.airport("COI0000SKRH", "RIOHACHA", *AIRPORT, reports(times, speed(*AIRPORT).round(1)).iloc[::6])
        record = {"historical/stdmet/42999h2014.txt.gz": stdmet(times, speed(*BUOY))}
        noaa.buoy("42999", "Guajira buoy", [("2010-01-01", "", *BUOY, "10.0")], record)
        addresses = noaa.environment | {"WRFWIND_NCAR_URL": f"{ncar.url}/thredds", "no_proxy": "127.0.0.1"}
        for name, value in addresses.items():
            monkeypatch.setenv(name, value)
        for name in ("CDSAPI_KEY", "CDSAPI_RC"):
            monkeypatch.delenv(name, raising=False)
        yield


def test_the_tutorial(real_builds, guajira, slurm, servers, cli, tmp_path):
    def run(*arguments):
        result = cli(*arguments)
        transcript.append(f"$ wrfwind {' '.join(map(str, arguments))}\n{result.stderr}{result.stdout}")
        assert result.returncode == 0, transcript[-1]
        return result

    case, transcript = tmp_path / "coast.yaml", []
    hours = ("--start", "2014-06-15 03:00", "--end", "2014-06-15 06:00")
    run("init", case, "--box", 11, 13, -73.6, -71.6, *hours, "--spacing-km", 10)
    cluster = {"wrf_dir": real_builds[0], "wps_dir": real_builds[1], "geog_dir": "geog"}
    cluster["launcher"] = "srun --kill-on-bad-exit --mpi=pmi2"
    short = {
        "schemes": ["YSU"],
        "spin_up_hours": 3,
        "levels": 36,
        "synthetic": "The weather and the stations are synthetic.",
    }
    edit_case(case, put=short | {"cluster": cluster})
    assert len(run("stations", case, "--add", "--json").json["stations"]) == 2

    assert "geog_high_res_mandatory.tar.gz" in run("check", case).stdout
    subprocess.run(["tar", "-xf", guajira / "inputs/geog.tar.gz", "-C", tmp_path], check=True)
    assert "They are all in geog_dir" in run("check", case).stdout
    run("fetch", case)
    assert [one["state"] for one in run("trial", case, "--json").json["runs"]] == ["done"]
    run("run", case)
    first = settled(case, PATIENCE_SECONDS)["YSU"]
    assert first.state == "done"
    assert any(name.startswith("pressure-levels") for name in provenance(first)["forcing_files"])

    verdict = run("validate", case, "--json").json
    assert {one["model"] for one in verdict["ranking"]} == {"YSU-d01", "YSU-d02", "ERA5"}
    run("report", case, "-o", tmp_path / "coast.html")
    page = (tmp_path / "coast.html").read_text()
    assert all(word in page.upper() for word in ("RIOHACHA", "GUAJIRA BUOY", "ERA5", "SYNTHETIC"))
    print("\n".join(transcript))
