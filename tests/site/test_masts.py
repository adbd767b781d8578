"""Synthetic masts with planted faults, and with real weather that looks like a fault."""

import numpy as np
import pandas as pd
import pytest

import wrfwind
from tests.site.climates import weather
from wrfwind.report.site.sections import SECTIONS

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
TRUTH = weather("2021-01-01", "2021-01-21", "10min", seed=3)
TOP, LOW, STD, VANE = "Speed 80m [m/s]", "Speed 40m [m/s]", "Speed 80m std [m/s]", "Direction 78m [deg]"
AIR, PRESSURE = "Temperature 2m [degC]", "Pressure 2m [hPa]"
SPELL = TRUTH.index[1000:1200]
SOUND_MEAN = TRUTH["speed"].drop(SPELL).mean()


def noise(scale, seed=0, count=None):
    return np.random.default_rng(seed).normal(0, scale, count or len(TRUTH))


def mast(celsius=8.0, hectopascals=960.0):
    """A power law of 0.2 holds exactly, and the wind comes from all sides."""
    speed = TRUTH["speed"]
    columns = {TOP: speed, STD: 0.02 + 0.1 * speed, LOW: speed * 0.5**0.2, VANE: TRUTH["direction"] * 3 % 360}
    return pd.DataFrame(columns | {AIR: celsius + noise(0.4), PRESSURE: hectopascals + noise(0.5, 1)})


def assessed(frame, **settings):
    return wrfwind.assess_site(frame.round(2), **({"hub_height": 80} | settings))


def removed(site, quantity="speed"):
    rows = site["quality"]["removed"]
    return {(row["sensor"], row["reason"]): row["records"] for row in rows if row["quantity"] == quantity}


def shown(site):
    return str([table for _, tables in SECTIONS.values() for table in tables(site)])


@pytest.mark.parametrize(
    ("name", "hub", "mean", "said"),
    [
        ("top_gaps", 100, 6.84, "the record's own"),
        ("jet", 110, 6.80, "interpolated between 100 and 120 m"),
        ("shadow", 80, 6.65, "240° to 300°"),
        ("icing", 80, 6.50, "'icing', '400'"),
    ],
)
def test_the_shared_masts(public, name, hub, mean, said):
    site = wrfwind.assess_site(public.parent / f"faults/synthetic_mast_{name}.csv", hub_height=hub)
    assert site["hub"]["speed_mean"] == pytest.approx(mean, abs=0.006)
    assert said in shown(site)
    if name == "icing":
        assert sum(removed(site, "pressure").values()) == 30
        assert site["hub"]["air_density_mean"] == pytest.approx(96_000 / 287 / 279.15, rel=1e-3)


@pytest.mark.parametrize("hub", [30, 40, 60, 80, 120])
@pytest.mark.parametrize("gappy", [TOP, LOW])
def test_gaps_in_weak_winds_at_one_height_drop_no_record(gappy, hub):
    frame = mast()
    frame[gappy] = frame[gappy].mask(TRUTH["speed"] < 5)
    found = assessed(frame, hub_height=hub)["hub"]
    assert found["records"] == len(TRUTH)
    assert found["speed_mean"] == pytest.approx(TRUTH["speed"].mean() * (hub / 80) ** 0.2, rel=1e-3)


def test_a_calm_below_the_hub_is_no_calm_at_the_hub():
    frame = pd.DataFrame({"Speed 20m [m/s]": [0, 4], "Speed 80m [m/s]": [3, 9]}, TRUTH.index[:2])
    assert assessed(frame, hub_height=40)["hub"]["speed_mean"] == pytest.approx((1.5 + 6) / 2)


def test_a_top_anemometer_that_lacks_a_season_does_not_cost_the_hub_its_year():
    year = weather()["speed"]
    frame = pd.DataFrame({"Speed 100m [m/s]": year, "Speed 700m [m/s]": 1.2 * year[:"2013-08"]})
    site = assessed(frame, hub_height=[100, 700], turbine=["V117-3.45"] * 2)
    alone = assessed(frame.iloc[:, :1], hub_height=100)
    assert site["turbines"][0]["annual"] == alone["turbines"][0]["annual"]
    assert (site["coverage"]["annual"], site["turbines"][1]["annual"]) == (True, None)
    assert "Levelised cost" in shown(site)


def test_a_dead_top_anemometer_gives_way_to_the_next():
    site = assessed(mast().assign(**{TOP: 0.35, STD: 0.0}), shear=0.2)
    assert site["statistics"]["height"] == 40
    assert site["hub"]["speed_mean"] == pytest.approx(TRUTH["speed"].mean(), rel=1e-3)


def two_booms(names, booms, depth=0.3, scatter=0.01):
    frame = mast().drop(columns=[TOP, STD, LOW])
    for seed, (name, boom) in enumerate(zip(names, booms, strict=True)):
        off_the_wake = (frame[VANE] - boom) % 360 - 180
        loss = depth * np.exp(-((off_the_wake / 18) ** 2))
        frame[f"Speed 80m {name} [m/s]"] = TRUTH["speed"] * (1 - loss) * (1 + noise(scatter, seed + 5))
    return frame


@pytest.mark.parametrize(
    ("names", "booms"),
    [
        ("AB", (45, 225)),
        ("NS", (0, 180)),
        ("NS", (180, 0)),
        (("NW", "SW"), (315, 225)),
        ("ABC", (0, 120, 240)),
    ],
    ids=["unlabelled", "across north", "labels swapped", "at a right angle", "three"],
)
@pytest.mark.parametrize("celsius", [8, -8])
def test_the_boom_in_free_air_is_used(names, booms, celsius):
    site = assessed(two_booms(names, booms).assign(**{AIR: celsius + noise(0.4)}))
    assert site["hub"]["speed_mean"] == pytest.approx(TRUTH["speed"].mean(), rel=3e-3)
    assert removed(site) == {}
    for name, boom in zip(names, booms, strict=True):
        ((first, last),) = next(row for row in site["quality"]["booms"] if f" {name} " in row["sensor"])[
            "shadowed"
        ]
        assert 10 <= (boom + 180 - first) % 360 <= 40
        assert 10 <= (last - boom - 180) % 360 <= 40


def test_booms_without_a_vane_or_with_one_anemometer_missing():
    frame = two_booms("AB", (45, 225))
    assert assessed(frame.drop(columns=VANE))["hub"]["speed_mean"] == pytest.approx(
        TRUTH["speed"].mean(), rel=6e-3
    )
    frame.iloc[:700, -2] = frame.iloc[-700:, -1] = np.nan
    found = assessed(frame)["hub"]
    assert (found["records"], found["speed_mean"]) == pytest.approx((2880, TRUTH["speed"].mean()), rel=3e-3)


def test_noise_and_calibration_are_no_wake():
    frame = two_booms("AB", (45, 225), depth=0, scatter=0.03)
    frame.iloc[:, -1] *= 1.05
    site = assessed(frame)
    assert [row["shadowed"] for row in site["quality"]["booms"]] == [[], []]
    assert site["hub"]["speed_mean"] == site["read"]["speed_mean"]
    assert any("calibration" in note for note in site["assumptions"])


@pytest.mark.parametrize(
    "speeds", [1.4 * TRUTH["speed"], TRUTH["speed"].to_numpy()[::-1]], ids=["gust", "other"]
)
def test_a_column_that_is_not_the_same_wind_is_no_second_boom(speeds):
    site = assessed(mast().assign(**{"Speed 80m B [m/s]": speeds, VANE: TRUTH["direction"] / 9}))
    assert site["hub"]["speed_mean"] == pytest.approx(TRUTH["speed"].mean(), rel=1e-4)
    assert any("not used as a second boom" in note for note in site["assumptions"])


AT_REST = 0.35 + noise(0.04, count=len(SPELL))
FAULTS = {
    "iced, with no deviation logged": ({TOP: AT_REST, AIR: -3 + AT_REST}, [STD], "icing"),
    "all iced, and the vane too": ({TOP: AT_REST, LOW: AT_REST, VANE: 201.5, AIR: -AT_REST}, [STD], "icing"),
    "the only cup, under a heated vane": ({TOP: AT_REST, STD: 0, AIR: -AT_REST}, [LOW], "icing"),
    "slowed by ice": ({TOP: 0.5 * TRUTH["speed"][SPELL], AIR: -AT_REST}, [], "icing"),
    "seized in warm air": ({TOP: AT_REST}, [], "stuck"),
    "seized, with no thermometer": ({TOP: 0.0}, [AIR], "stuck"),
    "stuck with jitter": ({TOP: 5 + AT_REST, STD: 0}, [LOW], "stuck"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_stopped_or_slowed_anemometer_is_left_out(name):
    changes, lacking, reason = FAULTS[name]
    frame = mast()
    for column, values in changes.items():
        frame.loc[SPELL, column] = values
    site = assessed(frame.drop(columns=lacking))
    assert site["quality"]["flags"][reason] == sum(site["quality"]["flags"].values()) == len(SPELL)
    assert site["hub"]["speed_mean"] == pytest.approx(SOUND_MEAN, rel=1e-3)


def test_the_other_boom_stands_in_for_an_iced_one():
    frame = two_booms("AB", (45, 225), depth=0)
    frame.loc[SPELL, ["Speed 80m A [m/s]", AIR]] = np.c_[AT_REST, -AT_REST]
    site = assessed(frame)
    assert removed(site) == {("Speed 80m A [m/s]", "icing"): 200}
    assert site["hub"]["speed_mean"] == pytest.approx(TRUTH["speed"].mean(), rel=1e-3)


LIGHT_AIR = np.abs(0.4 + noise(0.2, count=len(SPELL)))
WEATHER = {
    "a cold spell": {AIR: -12 + AT_REST},
    "a warm calm": {TOP: 0.0, LOW: 0.0, STD: 0.0},
    "a cold calm": {TOP: LIGHT_AIR, LOW: 0.8 * LIGHT_AIR, STD: 0.1, AIR: -9 + AT_REST},
    "a pool of still, cold air under a breeze": {LOW: LIGHT_AIR, TOP: 3 + LIGHT_AIR, AIR: -9 + AT_REST},
    "a hurricane": {PRESSURE: 960 - 80 * np.hanning(len(SPELL))},
}


@pytest.mark.parametrize("name", WEATHER)
def test_real_weather_is_not_flagged(name):
    frame = mast()
    for column, values in WEATHER[name].items():
        frame.loc[SPELL, column] = values
    assert assessed(frame)["quality"]["removed"] == []


@pytest.mark.parametrize("settings", [{}, {"elevation": 4300}])
def test_a_high_cold_site_keeps_its_low_pressure(settings):
    site = assessed(mast(-10, 592), **settings)
    assert site["quality"]["removed"] == []
    assert site["hub"]["air_density_mean"] == pytest.approx(59_200 / 287 / 263.15, rel=1e-3)


def test_sea_level_pressure_at_a_high_site_is_not_used():
    site = assessed(mast(2, 1013), elevation=2000)
    assert site["hub"]["air_density_mean"] == pytest.approx(1.0065, rel=1e-3)  # ISO 2533


@pytest.mark.parametrize(
    ("column", "values"),
    [
        (AIR, -40 + AT_REST),
        (AIR, 55 + AT_REST),
        (AIR, 85.0),
        (AIR, 15.0),
        (PRESSURE, 900 + AT_REST),
        (PRESSURE, 1090.0),
    ],
)
def test_faulty_air_stays_out_of_the_density(column, values):
    frame = mast()
    frame.loc[SPELL, column] = values
    site = assessed(frame)
    assert [row["records"] for row in site["quality"]["removed"]] == [200]
    assert site["hub"]["air_density_mean"] == pytest.approx(96_000 / 287 / 281.15, rel=2e-4)


def test_inspect_cleans_a_mast_as_site_does(public):
    path = public.parent / "faults/synthetic_mast_icing.csv"
    assert wrfwind.inspect_station(path)["quality"]["flags"] == wrfwind.assess_site(path)["quality"]["flags"]
