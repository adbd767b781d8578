"""`wrfwind site` and `wrfwind turbines`, on files."""

import gzip

import numpy as np
import pandas as pd
import pytest
import windkit
import xarray as xr
from scipy import stats

import wrfwind
from tests.site.climates import weather, write_era5, write_station
from tests.support import guajira_case, write_case

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
WIND = weather("2012", "2014")


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    return write_station(tmp_path_factory.mktemp("site") / "mast.csv", WIND)


def test_the_json_contract_and_the_python_function_agree(cli, station):
    site = cli("site", station, "--json", "--utc-offset", "-5").json
    read, (k, _, c) = site["read"], stats.weibull_min.fit(WIND["speed"], floc=0)
    assert (read["records"], read["start"], read["end"]) == (
        len(WIND),
        "2012-01-01T00:00:00Z",
        "2013-12-31T23:00:00Z",
    )
    assert (read["speed_mean"], site["weibull"]["k"], site["weibull"]["c"]) == pytest.approx(
        (WIND["speed"].mean(), k, c), rel=1e-3
    )
    assert wrfwind.assess_site(station, read={"utc_offset": -5}) == site


def test_the_terminal_shows_every_result_and_warns_of_each_assumption(cli, station, tmp_path):
    era5 = write_era5(tmp_path / "era5.nc", WIND)
    turbines = ("--turbine", "V117-3.45", "--turbine", "E-126/4200")
    result = cli("site", station, "--era5", era5, *turbines, "--tariff", 0.08, "--name", "[red]x")
    for words in (
        "Weibull fits",
        "Persistence",
        "Wind by sector",
        "exceeded",
        "NREL",
        "Enercon E-126/4200",
        "Payback",
        "Inflation",
        "ERA5 against",
        "Held-back",
        "reference year's months",
        "[red]x",
    ):
        assert words in result.stdout
    assert "taken as 10 m" in result.stderr
    assert "Shear: The record has wind at one height only." in result.stdout


def test_one_command_writes_the_year_the_case_and_the_tab(cli, tmp_path):
    era5 = write_era5(tmp_path / "era5.nc", WIND)
    year, case, tab = (tmp_path / name for name in ("year.csv", "new.yaml", "site.tab"))
    outputs = ("--reference-year", year, "--reference-case", case, "--tab", tab)
    site = cli("site", era5, *outputs, "--fit", "wasp", "--synthetic", "Seeded noise.", "--json").json
    assert (site["source"], site["shear"]["exponent"]) == ("era5", pytest.approx(np.log10(1.25), abs=1e-4))
    again = cli("site", year, "--json").json["read"]
    assert (again["records"], again["height"]) == (8760, 100)
    assert again["speed_mean"] == pytest.approx(site["reference_year"]["reference"]["speed_mean"], rel=1e-3)
    written = wrfwind.load_case(case)
    assert written.months == site["reference_year"]["months"]
    assert cli("check", case).returncode == 0
    assert all("Seeded noise." in path.read_text() for path in (year, case, tab))
    peer = windkit.weibull_fit(windkit.read_bwc(tab)).squeeze().isel(sector=slice(1, 5))
    ours = pd.DataFrame(site["weibull"]["by_sector"][1:5])
    np.testing.assert_allclose([ours["frequency"], ours["c"]], [peer["wdfreq"], peer["A"]], rtol=0.01)
    np.testing.assert_allclose(ours["k"], peer["k"], rtol=0.03)  # windkit has only bins of 1 m/s


def test_a_base_case_keeps_its_domains(cli, station, tmp_path):
    base = write_case(tmp_path)
    assert (
        cli("site", station, "--reference-case", tmp_path / "year.yaml", "--base-case", base).returncode == 0
    )
    new = wrfwind.load_case(tmp_path / "year.yaml")
    assert (new.domains, len(new.months), new.dates) == (wrfwind.load_case(base).domains, 12, [])


def test_calms_without_a_direction_stay_in_the_tab(tmp_path):
    wind = WIND.iloc[:1000].copy()
    wind.iloc[::5] = (0, np.nan)
    wrfwind.assess_site(write_station(tmp_path / "a.csv", wind), tab=tmp_path / "a.tab")
    climate = windkit.read_bwc(tmp_path / "a.tab").squeeze()
    assert float((climate["wsfreq"].isel(wsbin=0) * climate["wdfreq"]).sum()) == pytest.approx(
        (wind["speed"] < 1).mean(), abs=0.005
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--reference-year y.csv", "gives no reference year"),
        ("--tab a.tab", "needs directions"),
        ("--tab short.csv", "one of the inputs"),
        ("--tab page.html", "both name"),
        ("--figures figures --format gif", "gif"),
        ("--figures short.csv", "the name of a folder"),
        ("--base-case case.yaml", "--reference-case"),
        ("--lat 12", "both --lat and --lon"),
        ("--lat 120 --lon 5", "not on the Earth"),
        ("--turbine nothing", "No file or turbine"),
        ("--model QNSE", "for WRF output"),
        ("--station x", "--station-id"),
        ("--era5 short.csv", "not ERA5"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    before = write_station(tmp_path / "short.csv", WIND.iloc[:48, :1]).read_bytes()
    result = cli("site", "short.csv", "-o", "page.html", *flags.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_searching_turbines(cli):
    assert [row["rated_power_kw"] for row in cli("turbines", "vestas", "117", "--json").json["turbines"]] == [
        3300,
        3450,
        3600,
    ]
    assert "windpowerlib" in cli("turbines", "V117").stdout
    assert cli("turbines", "nothing").returncode == 2


def test_every_public_station_file_is_assessed_or_is_not_wind(cli, public):
    for path in sorted((public / "stations").iterdir()):
        result = cli("site", path, "--utc-offset", 0, "--json")
        assert result.returncode == (2 if "not_wind" in path.name else 0), result.stderr
        if result.returncode == 0:
            site = result.json
            assert site["coverage"]["annual"] == path.name.startswith(("isd_lite", "knmi"))
            assert (site["weibull"]["k"] is None) == (site["statistics"]["min"] == site["statistics"]["max"])


def test_a_real_airport_year_against_its_own_columns(public):
    path = public / "stations/isd_lite_725300-2017.gz"
    tenths = np.loadtxt(gzip.decompress(path.read_bytes()).splitlines())[:, 8]
    k, _, c = stats.weibull_min.fit(tenths[tenths > 0] / 10, floc=0)
    site = wrfwind.assess_site(path)
    assert site["read"]["speed_mean"] == pytest.approx(tenths[tenths >= 0].mean() / 10)
    assert (site["weibull"]["k"], site["weibull"]["c"]) == pytest.approx((k, c), rel=2e-3)


def test_horns_rev_is_plausible(public):
    """PyWake's climate for Horns Rev 1 has 9.4 m/s at 70 m, from the west, and gives a V80 9.3 GWh."""
    files = sorted((public / "reanalysis_point").iterdir())
    site = wrfwind.assess_site(
        files, lat=55.49, lon=7.84, hub_height=70, turbine=public / "turbines/Vestas-V80.wtg"
    )
    cell = xr.concat([xr.load_dataset(file) for file in files], "time").sel(latitude=55.5, longitude=7.75)
    assert site["read"]["speed_mean"] == pytest.approx(float(np.hypot(cell.u100, cell.v100).mean()), rel=1e-5)
    assert site["hub"]["speed_mean"] == pytest.approx(9.4, rel=0.03)
    assert site["turbines"][0]["annual"]["energy_mwh"] == pytest.approx(9300, rel=0.05)
    assert 210 <= site["rose"]["prevailing"] <= 300
    assert site["reference_year"]["reference"]["speed_mean"] == pytest.approx(
        site["read"]["speed_mean"], rel=0.02
    )


def test_a_point_of_wrfout_is_the_same_with_and_without_its_case(cli, guajira, tmp_path):
    case, point = guajira_case(tmp_path, guajira), ("--lat", 12.0, "--lon", -72.2, "--json")
    from_case = cli("site", case, "--model", "qnse", *point).json
    files = sorted((guajira / "qnse").glob("wrfout_d02*"))[:5]
    from_files = cli("site", *files, "--spin-up", 6, *point).json
    assert (from_case["name"], from_case["read"]["records"]) == ("12 N, 72.2 W, QNSE-d02", 24)
    assert from_files["hub"] == from_case["hub"]
    opened = wrfwind.assess_site(xr.load_dataset(files[-1]), lat=12.0, lon=-72.2)
    assert opened["hub"] == wrfwind.assess_site(files[-1], lat=12.0, lon=-72.2)["hub"]
    assert 1.13 < from_case["hub"]["air_density_mean"] < 1.16
    assert "synthetic" in from_case["synthetic"]
    assert "outside" in cli("site", *files, "--lat", 2, "--lon", -72).stderr


def test_a_cases_station_is_the_run_that_it_was_made_from(guajira, tmp_path):
    case = wrfwind.load_case(guajira_case(tmp_path, guajira))
    measured = wrfwind.assess_site(case, station="ballenas")
    modelled = wrfwind.assess_site(case, station="Ballenas", model="QNSE-d02", height=10)
    assert modelled["read"]["speed_mean"] == pytest.approx(measured["read"]["speed_mean"], abs=0.05)
    assert (measured["diurnal_cycle"]["utc_offset"], measured["era5"]["pairs"]) == (-5, 24)
    assert wrfwind.assess_site(case, station="Ballenas", model="era5")["source"] == "era5"
    with pytest.raises(wrfwind.InputError, match="Did you mean Ballenas"):
        wrfwind.assess_site(case, station="Balenas")
