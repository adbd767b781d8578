"""Two synthetic schemes whose differences have closed forms."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import yaml

from tests.postproc.synthetic import LEVELS, air, hours, speed, write_wrfout
from tests.report.cases import choose, settle, shown
from wrfwind import load_case, make_archive, write_report
from wrfwind.report.evidence import Evidence

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
TIMES = hours(0, 48)
FASTER, AT_HOUR = 1.2, 8  # YSU's wind aloft, at that hour in UTC
LAND = np.arange(12) < 5


def write_case(folder, myj_times=TIMES, **keys):
    def myj(fields):
        ones = np.ones_like(fields["T2"])
        fields |= {"PBLH": (300 + 100 * LAND) * ones, "UST": 0.3 * ones, "HFX": -30 * ones}
        fields |= {"TKE_PBL": 0.5 + 0 * fields["PH"], "LANDMASK": LAND * ones}

    def ysu(fields):
        ones = np.ones_like(fields["T2"])
        fields |= {"PBLH": 900 * ones, "UST": 0.5 * ones, "HFX": 200 * ones, "T2": fields["T2"] + 1}
        fields["LANDMASK"] = LAND * ones
        for name in "UV":
            fields[name][AT_HOUR::24] *= FASTER

    write_wrfout(folder / "myj/wrfout_d01", myj_times, change=myj, attributes={"BL_PBL_PHYSICS": 2})
    write_wrfout(folder / "ysu/wrfout_d01", TIMES, change=ysu)
    case = {"format": 1, "utc_offset": -5, "spin_up_hours": 0, "existing_runs": {"YSU": "ysu", "MYJ": "myj"}}
    (folder / "case.yaml").write_text(yaml.safe_dump(case | keys))
    return folder / "case.yaml"


def contrast_of(path):
    evidence = Evidence(load_case(path))
    return evidence.contrast(evidence.simulated["YSU-d01"], 100)


def test_the_numbers_are_those_of_the_files(tmp_path):
    found = contrast_of(write_case(tmp_path))
    gap = (FASTER - 1) * np.mean([speed(time, 100) for time in TIMES[AT_HOUR::24]])
    np.testing.assert_allclose(found.spread, gap / 24, rtol=1e-3)
    np.testing.assert_allclose(found.gaps("land"), gap * (np.arange(24) == AT_HOUR - 5), atol=1e-4)
    rows = found.cycles.query("hour == 3").set_index(["scheme", "area"])
    myj, ysu = rows.loc["MYJ", "land"], rows.loc["YSU", "land"]
    assert (myj["pblh"], rows.loc[("MYJ", "sea"), "pblh"], ysu["pblh"]) == (400, 300, 900)
    assert (myj["stable_share"], ysu["stable_share"], myj["tke"]) == (1, 0, 0.5)
    assert np.isnan(ysu["tke"])
    assert myj["shear"] == pytest.approx(np.log10(np.log(1000) / np.log(100)), abs=1e-4)
    pressure, theta, _ = air(LEVELS)
    with netCDF4.Dataset(tmp_path / "myj/wrfout_d01") as file:
        rise = np.interp(100, LEVELS, theta * (pressure / 1e5) ** (2 / 7)) - file["T2"][0, 0, 0] + 0.957
    assert (myj["warming"], ysu["warming"]) == pytest.approx((rise, rise - 1), abs=0.005)


def test_archives_give_the_same_section(tmp_path):
    expected = contrast_of(write_case(tmp_path)).cycles
    for name in (names := ("YSU", "MYJ")):
        make_archive(tmp_path / name.lower(), tmp_path / f"{name}.zarr")
    found = contrast_of(write_case(tmp_path / "b", existing_runs={name: f"../{name}.zarr" for name in names}))
    pd.testing.assert_frame_equal(found.cycles, expected, rtol=0.01, atol=0.03)


def test_a_long_record_is_sampled_at_the_same_times(tmp_path, monkeypatch):
    monkeypatch.setattr("wrfwind.postproc.mixing.MOST_DAYS", 1)
    found = contrast_of(write_case(tmp_path))
    assert found.mixing.is_sample
    assert found.cycles["pblh"].count() == 2 * 2 * 24


def test_schemes_with_different_weather_are_not_compared(tmp_path):
    assert "do not yet cover the same times" in contrast_of(write_case(tmp_path, TIMES[:30]))


def test_the_page_says_what_differs_and_the_viewer_has_the_layers(tmp_path, browser):
    page = settle(
        browser.open(write_report(write_case(tmp_path, atlas={"layers": "all"}), tmp_path / "r.html"))
    )
    text = page.text("#schemes")
    assert "At 03:00, YSU gives" in text
    assert (
        "YSU has more shear, less stable air, a deeper boundary layer and a higher friction velocity than MYJ"
        in text
    )
    assert "The output of YSU has no turbulent kinetic energy" in text
    assert len(page.find_all("#schemes img")) == 2 + 2 * 7
    choose(page, scheme="MYJ", quantity="tke_mean")
    assert page.text("#colour-label").startswith("Turbulent kinetic energy (m²/s²) at 100 m")
    choose(page, scheme="YSU")
    assert page.text("#colour-label").startswith("Mean power density")
    choose(page, quantity="pblh_mean")
    assert page.text("#colour-label").startswith("Boundary-layer height (m) · YSU-d01")
    assert shown(page, "#layer-values dd:nth-of-type(6)") == 900
    assert "a rotor of 120 m" in page.text("#methods")
    assert "YSU-d01: The layer tke is left out." in page.text("#coverage")
    assert not page.errors()
