import numpy as np
import pandas as pd
import pytest
import scipy.signal

from tests.observations.samples import SAMPLES
from wrfwind.observations.quality.control import quality_control
from wrfwind.observations.reading import read_station
from wrfwind.observations.record import Record

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

TEN_MINUTES = pd.Timedelta(minutes=10)


def june(hours_wrong=0):
    """A synthetic month at 75 W, windiest and warmest at 15 h solar time."""
    times = pd.date_range("2014-06-01", periods=30 * 144, freq=TEN_MINUTES)
    wave = np.cos((times.hour + times.minute / 60 - 20).to_numpy() * np.pi / 12)
    noise = np.random.default_rng(1).normal(0, 0.3, (2, len(times)))
    columns = {
        "speed": 6 + 2 * wave + noise[0],
        "direction": 90 + 20 * noise[1],
        "temperature": 300 + 3 * wave,
    }
    return pd.DataFrame(columns, times + pd.Timedelta(hours=hours_wrong)).round(2)


def checked(data):
    return quality_control(Record(data, TEN_MINUTES, "start", lon=-75, utc_offset=-5))


def test_a_sound_record_passes_untouched():
    quality = checked(june())
    pd.testing.assert_frame_equal(quality.record.data, june())
    assert (quality.notes, sum(quality.flags.values())) == ([], 0)


def test_planted_faults_are_counted_and_the_source_is_not_edited():
    data = june()
    data.iloc[[10, 20], 0] = [-3, 120]
    data.iloc[100:150, 0] = 5.55
    data.iloc[300, 0] = 30
    data.iloc[400:500, 1] = 45
    data.iloc[600, 2] = 400
    data = pd.concat([data, data[700:703]]).sort_index()
    before = data.copy()
    quality = checked(data)
    assert quality.flags == {"range": 2, "stuck": 50, "spike": 1, "duplicate": 3, "rejected": 0, "icing": 0}
    assert quality.record.data.isna().sum().to_dict() == {"speed": 0, "direction": 100, "temperature": 1}
    assert len(quality.record.data) == 4320 - 53
    pd.testing.assert_frame_equal(data, before)


def test_real_weather_is_not_a_fault():
    data = june()
    data.iloc[100:172, 0] = 0  # a calm night
    data.iloc[300:330, 0] += 12  # a front
    assert sum(checked(data).flags.values()) == 0


def test_whole_knots_may_repeat_for_hours():
    data = june()[::6].assign(speed=lambda data: (data["speed"] / 0.514).round() * 0.514)
    data.iloc[50:62, 0] = 12 * 0.514
    assert quality_control(Record(data, 6 * TEN_MINUTES, "instant")).flags["stuck"] == 0


def test_whole_knots_are_not_stuck_where_filled_in_values_hide_the_steps():
    rng = np.random.default_rng(3)
    wind = 5 + scipy.signal.lfilter([1], [1, -0.95], rng.normal(0, 0.6, 8760)).clip(-4)
    speed = np.where(rng.random(8760) < 0.05, wind, (wind / 0.514).round() * 0.514).round(1)
    data = pd.DataFrame({"speed": speed}, pd.date_range("2014-01-01", periods=8760, freq="h"))
    assert data["speed"].groupby(data["speed"].diff().ne(0).cumsum()).size().max() >= 6
    data.iloc[99:132, 0] = [5.1, *[5.7] * 31, 5.1]
    data["speed"] = data["speed"].mask(data["speed"] <= 1.05, 0.0)
    assert quality_control(Record(data, 6 * TEN_MINUTES, "instant")).flags["stuck"] == 31


def test_a_sensor_that_never_moves_leaves_nothing():
    quality = checked(june().assign(speed=5.0))
    assert (quality.flags["stuck"], len(quality.record.data), quality.coverage_by_month.sum()) == (4320, 0, 0)


def test_a_services_own_flags_are_honoured(tmp_path):
    (tmp_path / "isd").write_text(SAMPLES["isd.csv"].text.replace('N,0060,1"', 'N,0060,3"', 1))
    (tmp_path / "dimar").write_text(SAMPLES["dimar.tsv"].text.replace("\t6.0\t1", "\t6.0\t4", 1))
    for name in ("isd", "dimar"):
        quality = quality_control(read_station(tmp_path / name))
        assert (quality.flags["rejected"], len(quality.record.data)) == (1, 47)


def test_coverage_by_month_and_by_local_hour():
    data = june()
    quality = checked(data[(data.index.hour != 5) & (data.index.day <= 15)])
    assert quality.coverage_by_month.to_dict() == {"2014-06": pytest.approx(0.5 * 23 / 24)}
    assert quality.coverage_by_hour.to_dict() == dict.fromkeys(range(24), 1) | {0: 0}
    assert "Hour 0 has under half" in quality.notes[0]


@pytest.mark.parametrize("hours_wrong", [-5, 5])
@pytest.mark.parametrize("columns", [["speed", "direction"], ["speed", "direction", "temperature"]])
def test_a_wrong_time_zone_shows_in_the_diurnal_cycle(columns, hours_wrong):
    (note,) = checked(june(hours_wrong)[columns]).notes
    assert f"at {15 + hours_wrong} h solar time" in note
    assert "--utc-offset" in note
