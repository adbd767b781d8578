import numpy as np
import pytest
from windpowerlib import WindTurbine
from windpowerlib.power_output import power_curve

from tests.site.climates import record, summary, weather
from wrfwind.base.errors import InputError

pytestmark = pytest.mark.filterwarnings(
    "ignore::wrfwind.DataWarning", "ignore:::windpowerlib.wind_turbine", "error::RuntimeWarning"
)
WIND = weather("2013", "2015", day=0.3)


def peer_mwh(speed):
    curve = WindTurbine(hub_height=100, turbine_type="V117/3450").power_curve
    return 8760 * np.mean(power_curve(np.asarray(speed), curve["wind_speed"], curve["value"])) / 1e6


@pytest.fixture(scope="module")
def turbine():
    return summary(WIND, farm_ideal=0.69, farm_reported=0.41, price=4e6, tariff=0.2)["turbines"][0]


def test_energy_agrees_with_windpowerlib(turbine):
    annual = turbine["annual"]
    assert annual["energy_mwh"] == pytest.approx(peer_mwh(WIND["speed"]), rel=1e-3)
    assert [year["energy_mwh"] for year in annual["by_year"]] == pytest.approx(
        [peer_mwh(WIND.loc[year, "speed"]) for year in ("2013", "2014")], rel=1e-3
    )
    assert (annual["from_distribution_mwh"], annual["from_weibull_mwh"]) == pytest.approx(
        [annual["energy_mwh"]] * 2, rel=0.02
    )
    assert sum(annual["by_speed_mwh"]) == pytest.approx(annual["energy_mwh"])


def test_longer_means_change_the_energy_as_resampling_does(turbine):
    rows = {row["interval"]: row["energy_mwh"] for row in turbine["averaging"]}
    assert list(rows) == ["1 h", "1 d", "month", "year"]
    assert rows["1 d"] == pytest.approx(peer_mwh(WIND["speed"].resample("D").mean()), rel=2e-3)
    assert rows["year"] == pytest.approx(peer_mwh([WIND["speed"].mean()]), rel=2e-3)


def test_the_farms_gap_corrects_the_energy_that_is_costed(turbine):
    annual, cost = turbine["annual"], turbine["cost"]
    assert annual["corrected"]["capacity_factor"] == pytest.approx(annual["capacity_factor"] - 0.28)
    kwh = 1e3 * (annual["energy_mwh"] - 0.28 * 3.45 * 8760)
    assert cost["per_kwh"] == pytest.approx(5.3275e6 / (20 * kwh), rel=1e-4)
    assert 4 < cost["payback_years"] < 6
    assert {"price": 4e6, "interest": 0.1, "inflation": 0.07, "lifetime": 20, "tariff": 0.2}.items() <= cost[
        "assumptions"
    ].items()


def test_thin_air_gives_less(turbine):
    annual = summary(WIND, density=1.0)["turbines"][0]["annual"]
    assert annual["without_density_correction_mwh"] == pytest.approx(turbine["annual"]["energy_mwh"])
    assert annual["energy_mwh"] == pytest.approx(peer_mwh(WIND["speed"] * (1 / 1.225) ** (1 / 3)), rel=5e-3)


def test_each_turbine_has_its_own_hub_and_price():
    site = summary(
        record(WIND.loc["2013"], 50.0),
        turbines=["V117-3.45", "V117-3.45", "IEA 15MW"],
        hub_height=[50, 200, 100],
        shear=0.25,
        price=[1, 2, 3],
    )
    assert [turbine["cost"]["assumptions"]["price"] for turbine in site["turbines"]] == [1, 2, 3]
    assert site["turbines"][1]["annual"]["energy_mwh"] == pytest.approx(
        peer_mwh(WIND.loc["2013", "speed"] * 2**0.5), rel=2e-3
    )
    assert any("IEA Reference 15MW 240 would reach the ground" in note for note in site["assumptions"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"interest": 10}, "--interest cannot be 10.*0.1 is 10%"),
        ({"hub_height": float("nan")}, "--hub-height cannot be"),
        ({"hub_height": [80, 100]}, "2 hub heights for 1"),
        ({"price": [1, 2]}, "once for each --turbine"),
        ({"shear": 0.1, "roughness": 0.1}, "Give one"),
        ({"roughness": 5, "hub_height": 8}, "does not hold at 8 m"),
        ({"farm_ideal": 0.5}, "needs both"),
        ({"farm_ideal": 0.41, "farm_reported": 0.69}, "swapped"),
        ({"weights": "0,6,0,2,0,1,0,1"}, "Give four"),
        ({"weights": "0 0 0 0"}, "all zero"),
        ({"weights": {"sped": 1}}, "Did you mean speed"),
        ({"weights": 3}, "Give four"),
        ({"fit": "best"}, "'mle' or 'wasp'"),
        ({"hubheight": 80}, "Did you mean hub_height"),
    ],
)
def test_bad_settings_name_their_cure(settings, message):
    with pytest.raises(InputError, match=message):
        summary(WIND.iloc[:9], **settings)
