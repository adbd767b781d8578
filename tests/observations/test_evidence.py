"""A column's meaning comes from metadata, then from its name, and must agree with its values."""

import numpy as np
import pandas as pd
import pytest

from wrfwind.observations.reading import read_station
from wrfwind.observations.tables.headings import meaning

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

RANDOM = np.random.default_rng(12)
TIMES = pd.date_range("2014-06-01", periods=300, freq="h", tz="UTC", name="time")
WIND = (7 * RANDOM.weibull(2, 300)).round(2)
NOISE = RANDOM.normal(0, 1, 300).round(2)
DEGREES = RANDOM.uniform(1, 359, 300).round()


def table(columns, above="", index=TIMES):
    return above + pd.DataFrame(columns, index).to_csv()


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "x.csv").write_text(text)
        return read_station(tmp_path / "x.csv", options)

    return read


@pytest.mark.parametrize(
    "heading",
    [
        "40m X-wind (m/s)",
        *("40m Z-wind (m/s)", "W wind speed", "Radial wind speed", "RH (mm)", "tmp (s)", "P (kW)", "VV (km)"),
        *("Speed (rpm)", "Int Temp (C)", "Pod Humidity (%)", "Potential temperature", "Wind speed variance"),
    ],
)
def test_a_name_or_a_unit_of_something_else(heading):
    assert meaning(heading) is None


@pytest.mark.parametrize(
    ("columns", "role", "reason"),
    [
        ({"RH": np.maximum(NOISE - 1, 0) * 9}, "humidity", "rainfall"),
        ({"humidity (%)": 0.8 + NOISE / 50}, "humidity", "fraction"),
        ({"temperature (C)": 0 * NOISE}, "temperature", "always 0"),
        ({"temperature (C)": 290 + NOISE}, "temperature", "possible range"),
        ({"P (hPa)": abs(NOISE)}, "pressure", "possible range"),
        ({"dir": DEGREES // 10}, "direction", "code"),
        ({"hs": 2 + NOISE / 5, "tmp": 6 + NOISE}, "temperature", ""),
    ],
)
def test_values_that_contradict_their_name_are_left_out(read, columns, role, reason):
    record = read(table({"wind speed (m/s)": WIND} | columns))
    assert role not in record.summary()["variables"]
    assert reason in " ".join(record.notes)


@pytest.mark.parametrize(
    "rival",
    [
        {"speed 90m (m/s)": NOISE},
        {"speed 90m (m/s)": 0 * NOISE},
        {"spd (m/s)": DEGREES},
        {"VV (m/s)": 9 + NOISE},
    ],
)
def test_the_wind_is_told_from_a_rival_by_its_values(read, rival):
    name = "wind speed 80m (m/s)" if "90m" in str(rival) else "wind speed (m/s)"
    record = read(table(rival | {name: WIND}))
    np.testing.assert_array_equal(record.data["speed"], WIND)
    assert f"{next(iter(rival))} was not taken as speed" in record.notes[0]


def test_heights_that_no_shear_can_explain_are_reported(read):
    assert "1.9 times" in read(table({"ws 60m (m/s)": WIND, "ws 80m (m/s)": WIND * 1.944})).notes[0]
    assert not read(table({"ws 10m (m/s)": WIND, "ws 80m (m/s)": WIND * 1.9})).notes


def test_a_legend_outranks_the_names(read):
    legend = (
        "# HH = hour, in UT\n# F1 = Mean wind speed (in 0.1 m/s) at 20 m height\n# VV = Visibility\n"
        "# RH = Neerslag / Precipitation amount (in 0.1 mm)\n"
        "# U = Relative humidity (in percents) at the time of observation\n"
        "# T = Temperature (in 0.1 degrees Celsius)\n# WS = Maximum wind gust (in 0.1 m/s)\n"
    )
    columns = {
        "HH": TIMES.hour,
        "VV": DEGREES / 9,
        "WS": WIND * 15,
        "F1": WIND * 10,
        "RH": 50 + NOISE,
        "U": 80,
        "T": 55,
    }
    record = read(table(columns, legend, TIMES.strftime("%F").rename("date")))
    assert (record.height, record.data.index[1].hour) == (20, 1)
    np.testing.assert_allclose(
        record.data[["speed", "humidity", "temperature"]].mean(), [WIND.mean(), 0.8, 278.65]
    )


@pytest.mark.parametrize(
    ("above", "height"),
    [
        ("Anemometer height: 12.5 m\n", 12.5),
        ("Measurement height (ft) = 100\n", 30.48),
        ("Station height: 20 m\n", None),
    ],
)
def test_a_height_above_the_table_is_used(read, above, height):
    assert read(table({"speed (m/s)": WIND}, above)).height == height


def test_a_title_that_starts_like_a_heading_is_no_legend(read):
    above = "Station: Direction Island\nSpeed maximum of the year 31.2 m/s\nT: Rotronic probe\n"
    record = read(table({"Station": 7, "Speed": WIND, "T": 20 + NOISE}, above))
    assert record.summary()["variables"] == ["speed", "temperature"]


def test_a_height_in_the_rows_under_the_headings(read):
    record = read("time,speed,speed\n,m/s,m/s\n,40 m,80 m\n2014-06-15T00:00Z,3,4\n2014-06-15T01:00Z,3,4\n")
    assert (record.height, record.data["speed"].mean(), list(record.levels)) == (80, 4, [40])


def test_a_row_for_each_time_and_height(read):
    record = read(
        table(
            {"height (m)": np.repeat([40, 80], 300), "speed (m/s)": [*WIND, *WIND + 1]},
            "",
            TIMES.append(TIMES),
        )
    )
    np.testing.assert_allclose([record.levels[40]["speed"], record.data["speed"]], [WIND, WIND + 1])
    assert read(table({"height": 74, "speed (m/s)": WIND})).height is None


@pytest.mark.parametrize(
    "columns", [{"direction": (DEGREES + 180) % 360 - 180}, {"wind_to_direction": (DEGREES + 180) % 360}]
)
def test_directions_in_other_conventions(read, columns):
    np.testing.assert_array_equal(read(table({"speed (m/s)": WIND} | columns)).data["direction"], DEGREES)


@pytest.mark.parametrize(
    ("heading", "above", "freq", "days"),
    [
        ("Daily mean wind speed (m/s)", "", "D", 1),
        ("Velocidad media mensual (m/s)", "", "MS", 30),
        ("speed (m/s)", "Monthly means, synthetic\n", "MS", 30),
        ("wind_speed_10m_mean (km/h)", "utc_offset_seconds 0\n", "D", 1),
        ("speed (m/s)", "", "D", None),
        ("speed (m/s)", "Updated daily\n", "h", None),
    ],
)
def test_a_record_carries_what_its_file_says_of_long_means(read, heading, above, freq, days):
    times = pd.date_range("1990", periods=300, freq=freq, name="date")
    record = read(table({heading: WIND}, above, times), **({"utc_offset": 0} if freq == "h" else {}))
    assert record.averaging == (days and pd.Timedelta(days=days))
    assert (record.stamp == "start") == bool(days)


def test_rows_of_years_and_months_are_monthly_means(read):
    record = read("year,month,speed (m/s)\n" + "".join(f"2014,{month},5\n" for month in range(1, 13)))
    assert (record.averaging.days, str(record.data.index[-1].date())) == (30, "2014-12-01")
