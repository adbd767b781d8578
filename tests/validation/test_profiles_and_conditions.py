"""Profiles, energy and conditions, on synthetic masts whose models have known errors."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wrfwind
from benchmarks.condition_error import contest
from tests.report.cases import demo_case
from tests.report.drawn import lettering_faults
from tests.support import guajira_case
from tests.validation.synthetic import mast
from wrfwind.validation import statistics
from wrfwind.validation.conditions import condition_table
from wrfwind.validation.latex import latex_tables

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
MEANS = {"options": {"stamp": "start"}}


@given(st.integers(0, 2**32 - 1), st.floats(-1, 2))
def test_the_parts_of_the_rmse_add_up(seed, mix):
    observed, noise = np.random.default_rng(seed).normal(8, 2, (2, 50))
    model = mix * observed + noise
    bias, amplitude, phase = statistics.rmse_parts(model, observed)
    assert bias**2 + amplitude**2 + phase**2 == pytest.approx(np.mean((model - observed) ** 2))
    assert phase**2 == pytest.approx(
        2 * model.std() * observed.std() * (1 - np.corrcoef(model, observed)[0, 1])
    )


def test_each_kind_of_error_falls_in_its_own_part():
    wave = np.sin(np.arange(24) * np.pi / 12)
    assert statistics.rmse_parts(wave + 1, wave) == pytest.approx((1, 0, 0), abs=1e-7)
    assert statistics.rmse_parts(wave / 2, wave) == pytest.approx((0, -(8**-0.5), 0), abs=1e-7)
    assert statistics.rmse_parts(np.roll(wave, 6), wave) == pytest.approx((0, 0, 1), abs=1e-7)


def test_planted_shear_and_veer_are_recovered_although_the_top_height_is_mostly_missing():
    observed = mast(shear=0.2, veer=10)
    observed.iloc[20:, observed.columns.get_loc("wind_speed_160m")] = np.nan
    found = wrfwind.compare(observed, {"model": mast(shear=0.1, veer=-4)}, **MEANS)
    shear = found.shear.set_index("model")
    assert shear.loc["observed", ["height", "top", "shear", "veer"]].tolist() == pytest.approx(
        [40, 130, 0.2, 10]
    )
    assert shear.loc["model", ["shear", "shear_rmse", "veer", "veer_rmse"]].tolist() == pytest.approx(
        [0.1, 0.1, -4, 14]
    )
    assert np.sign(found.profile["bias"].round(5)).tolist() == [1, 1, 0, -1, -1]  # the two agree at 100 m
    assert found.diurnal_shear.query("model == 'observed'")["shear"].tolist() == pytest.approx([0.2] * 24)


def test_the_error_in_energy_is_that_of_the_power_curve(tmp_path):
    curve = tmp_path / "synthetic.csv"
    curve.write_text("speed (m/s),power (kW)\n0,0\n3,0\n5,400\n8,1000\n13,2000\n25,2000\n")
    observed, model = mast(), mast(scale=1.1)
    found = wrfwind.compare(observed, model, turbine=curve, hub_height=85, **MEANS).energy.set_index("model")
    share = np.log(85 / 70) / np.log(100 / 70)
    hub = (1 - share) * observed["wind_speed_70m"] + share * observed["wind_speed_100m"]
    mwh = [np.interp(scale * hub, [3, 13], [0, 2]).sum() for scale in (1, 1.1)]
    assert found["energy_mwh"].tolist() == pytest.approx(mwh)
    assert found["energy_error"]["model"] == pytest.approx(100 * (mwh[1] / mwh[0] - 1))


def test_a_rotor_that_the_heights_do_not_span_has_only_the_hubs_speed():
    spanned, low = (wrfwind.compare(mast(), mast(scale=1.1), hub_height=hub, **MEANS) for hub in (100, 130))
    rotor = spanned.energy.query("basis == 'rotor'")["speed"].tolist()
    assert rotor[1] == pytest.approx(1.1 * rotor[0])
    assert set(low.energy["basis"]) == {"hub"}
    beyond = wrfwind.compare(mast(), mast(), hub_height=200, **MEANS)
    assert beyond.energy.empty and "Change --hub-height" in " ".join(beyond.notes)


def test_an_error_at_night_shows_at_night_and_every_condition_holds_every_pair():
    observed = mast(days=30)
    local = (observed.index.hour + 6) % 24  # on the equator at 90 E
    noise = np.random.default_rng(0).normal(0, 0.3, (2, len(observed)))
    speeds = observed.filter(like="speed")
    models = {
        "steady": speeds.add(noise[0], axis=0),
        "bad night": speeds.add(noise[1] + ((local < 6) | (local >= 18)), axis=0),
    }
    table = wrfwind.compare(observed, models, lat=0, lon=90, **MEANS).conditions
    rows = table.set_index(["class", "model"])
    assert rows.loc[("night", "bad night"), "bias"] == pytest.approx(1, abs=0.05)
    assert rows.loc[("night", "steady"), ["rank", "certainty"]].tolist() == [1, "clear"]
    assert rows.loc[("day", "steady"), "certainty"] == "tied"
    assert rows.loc[("day", "steady"), "rmse_low"] < 0.3 < rows.loc[("day", "steady"), "rmse_high"]
    assert set(table.query("rank == 1").groupby("condition")["n"].sum()) == {5 * 720}
    assert set(table.query("condition == 'stability'")["class"]) == {"neutral"}  # by its shear of 0.14
    assert rows.loc[("8 to 12 m/s", "steady"), "n"] == ((speeds >= 8) & (speeds < 12)).sum().sum()


def test_equal_models_rarely_win_in_any_class_and_would_without_the_allowance():
    rng, wins = np.random.default_rng(1), []
    for seed in range(40):
        pairs, classifier = contest(rng, 90, 3, 2, 1)
        table = condition_table(pairs, classifier, 0.95, seed).query("rank == 2")
        # A plain 95% interval is at most 2/3 as wide as one at 99.7%.
        plain = table["gap"] > 2 / 3 * (table["gap_high"] - table["gap"])
        wins.append([(table["certainty"] == "clear").any(), plain.any()])
    allowed, plain = np.mean(wins, axis=0)
    assert allowed <= 0.05 < plain


@pytest.mark.parametrize("fields", [("UST", "HFX"), ("RMOL",)])
def test_stability_comes_from_the_obukhov_length_in_wrfout(tmp_path, demo_folder, fields):
    """The fields are planted: stable in the first 12 output times, and very unstable after."""
    (tmp_path / "run").mkdir()
    with netCDF4.Dataset(
        shutil.copy(*demo_folder.glob("data/qnse/wrfout_d02*"), tmp_path / "run"), "r+"
    ) as file:
        early = (np.arange(len(file["T2"])) < 12)[:, None, None] * np.ones(file["T2"].shape)
        values = {
            "UST": 0.4 + 0 * early,
            "HFX": np.where(early, -19, 200),
            "RMOL": np.where(early, 1 / 300, -0.03),
        }
        for name in fields:
            file.createVariable(name, "f4", file["T2"].dimensions)[:] = values[name]
    case = demo_case(tmp_path, demo_folder, existing_runs={"QNSE": "run"}, forcing=None)
    station = demo_folder / "data/stations/puerto_estrella_synthetic.csv"
    for found in (
        wrfwind.validate(case),
        wrfwind.compare(station, tmp_path / "run", lat=12.36, lon=-71.31, **MEANS),
    ):
        rows = found.conditions.query("condition == 'stability'")
        assert dict(zip(rows["class"], rows["n"], strict=True)) == {"very unstable": 69, "stable": 69}
        assert "Obukhov" in found.definitions["stability"]


def test_a_cases_mast_gets_profiles_in_its_exports_figures_and_report(cli, browser, tmp_path, guajira):
    series = wrfwind.make_series(
        guajira / "ysu", heights=[40, 70, 100, 130, 160], station="Ballenas", domain="d02"
    )
    series["wind_speed_990m"] = 2 * series["wind_speed_160m"]  # above the output
    series.filter(regex="^time|^wind_.*_(?!10m)[0-9]+m$").to_csv(tmp_path / "mast.csv", index=False)
    read = {"speed_unit": "m/s", "utc_offset": 0, "stamp": "start"}
    stations = [{"name": "Mast", "lat": 11.70, "lon": -72.72, "files": "mast.csv", "read": read}]
    case = guajira_case(tmp_path, guajira, stations=stations, existing_runs={"YSU": guajira / "ysu"})
    for _ in range(2):  # our own exports are replaced
        found = cli("validate", case, "-o", tmp_path / "out", "--turbine", "V112/3450", "--json").json
    errors = {(row["basis"], row["model"]): row["energy_error"] for row in found["energy"]}
    assert errors["rotor", "YSU-d02"] == pytest.approx(0, abs=1e-3) and abs(errors["hub", "ERA5"]) > 1
    assert ("rotor", "ERA5") not in errors
    assert "not scored above 160 m" in " ".join(found["notes"])
    assert len(pd.read_csv(tmp_path / "out/profile.csv")) == 5 + 5 + 3
    validation = wrfwind.validate(case)
    for table in ("profile", "shear", "diurnal_shear", "energy", "conditions"):
        assert "YSU-d02" in latex_tables(validation, [table])
    figures = wrfwind.case_figures(case, ["profiles", "time-height"])
    assert [lettering_faults(figure) for figure in figures.values()] == [[]] * 4
    page = browser.open(wrfwind.write_report(case, tmp_path / "report.html"))
    assert {"Bias by height", "Veer through the day"} <= {
        each.get_attribute("alt") for each in page.find_all("img")
    }
    assert page.errors() == []
