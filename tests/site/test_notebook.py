"""`assess_site` on objects, and how its results show."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wrfwind
from tests.site.climates import weather, write_era5, write_station

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
WIND = weather("2013-01-01", "2013-01-08").round(3)


def test_a_frame_and_a_dataset_give_what_their_file_gives(tmp_path):
    expected = wrfwind.assess_site(write_station(tmp_path / "a.csv", WIND), height=80)
    for given in (
        WIND.tz_localize("UTC"),
        WIND.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        WIND.to_xarray(),
    ):
        site = wrfwind.assess_site(given, height=80)
        assert (site["hub"], site["read"]["start"]) == (expected["hub"], "2013-01-01T00:00:00Z")


def test_era5_as_a_dataset(tmp_path):
    era5 = xr.load_dataset(write_era5(tmp_path / "era5.nc", WIND))
    assert wrfwind.assess_site(era5)["hub"]["speed_mean"] == pytest.approx(WIND["speed"].mean())
    assert wrfwind.assess_site(WIND, height=100, era5=era5)["era5"]["r"] == pytest.approx(1)


def test_the_table_of_make_series_is_its_cases_model(demo_folder):
    case = wrfwind.load_case(demo_folder / "case.yaml")
    expected = wrfwind.assess_site(case, station="Ballenas", model="QNSE")
    table = wrfwind.make_series(case, heights=[50, 100])
    with pytest.raises(wrfwind.InputError, match=r"several stations.*--station"):
        wrfwind.assess_site(table)
    one = table[(table["station"] == "Ballenas") & (table["model"] == "QNSE")]
    for site in (wrfwind.assess_site(one), wrfwind.assess_site(table, station="ballenas", model="QNSE-d02")):
        assert site["hub"]["wpd_mean"] == pytest.approx(expected["hub"]["wpd_mean"])
        assert [site[key] for key in ("name", "source", "synthetic")] == [
            "Ballenas, QNSE-d02",
            "wrf",
            case.synthetic,
        ]


def test_turbines_as_a_table_or_as_found():
    curve = pd.DataFrame({"speed (m/s)": [3, 13, 25], "power (kW)": [0, 1000, 1000]})
    for table in (curve, curve.set_index("speed (m/s)")):
        (turbine,) = wrfwind.assess_site(WIND, height=100, turbine=table)["turbines"]
        expected = np.interp(WIND["speed"], [3, 13], [0, 1000]).mean()
        assert turbine["record"]["mean_power_kw"] == pytest.approx(expected)
    found = wrfwind.search_turbines(["vestas", "117"])
    site = wrfwind.assess_site(WIND, turbine=found, hub_height=np.array([80, 90, 100]))
    assert [turbine["name"] for turbine in site["turbines"]] == [turbine["name"] for turbine in found]


def test_the_home_folder_and_one_format(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    write_station(tmp_path / "a.csv", WIND[["speed"]].iloc[:3])
    (tmp_path / "t.csv").write_text("speed (m/s),power (kW)\n3,10\n25,100\n")
    site = wrfwind.assess_site("~/a.csv", turbine="~/t.csv", figures="~/figures", formats="svg")
    assert site["written"] == [str(tmp_path / "figures")]
    assert (tmp_path / "figures/site-weibull.svg").exists()


def test_results_are_plain_data_that_show_in_a_few_lines():
    site = wrfwind.assess_site(WIND.iloc[:3], height=100, name="<b>")
    assert json.loads(json.dumps(site)) == site
    assert f"{WIND['speed'].iloc[:3].mean():.2f} m/s" in repr(site)
    for result, kind in ((site, dict), (wrfwind.site_figures(site), dict), (wrfwind.search_turbines(), list)):
        assert isinstance(result, kind)
        assert len(repr(result).splitlines()) < 16
        assert "<table>" in result._repr_html_()
        assert "<b>" not in result._repr_html_()
