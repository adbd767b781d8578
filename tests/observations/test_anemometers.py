import numpy as np
import pandas as pd
import pytest

from tests.observations.samples import SPEEDS, TIMES
from wrfwind.observations.reading import read_station
from wrfwind.observations.tables.booms import boom_of
from wrfwind.observations.tables.headings import meaning

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


@pytest.mark.parametrize(
    ("heading", "degrees"),
    [
        ("Speed 80m E [m/s]", 90),
        ("Spd80mS", 180),
        ("ws_80m_nw_ms", 315),
        ("Ch1_Anem_60.00m_SSE_Avg_m/s", 157.5),
        ("Wind speed 80 m (south-facing) (m/s)", 180),
        ("Velocidad 80 m Oeste (m/s)", 270),
        ("Speed 80 m boom 245 (m/s)", 245),
        ("WS_80m_135deg", 135),
        ("Speed 80 m A [m/s]", None),
        ("wind_speed_80m_m_s", None),
        ("wind speed (m s-1)", None),
        ("WS_ms_S_WVT", None),
    ],
)
def test_a_boom_is_taken_from_the_heading_and_never_from_the_unit(heading, degrees):
    assert boom_of(meaning(heading)) == degrees


def test_every_anemometer_is_kept_with_its_own_deviation_across_files(tmp_path):
    columns = {"Spd80mS": SPEEDS + 1, "Spd80mSStd": SPEEDS / 5, "Spd80mN": SPEEDS, "Spd80mNStd": SPEEDS / 10}
    table = pd.DataFrame(columns | {"Spd40mN": SPEEDS - 1}, TIMES.rename("time"))
    table[24:].to_csv(tmp_path / "a.csv")
    table[:24].to_csv(tmp_path / "b.csv")
    record = read_station(tmp_path, {"utc_offset": 0, "speed_unit": "m/s"})
    north, south = record.anemometers[80]
    assert (north.name, north.boom, south.name, south.boom) == ("Spd80mN", 0, "Spd80mS", 180)
    np.testing.assert_allclose(south.data, table[["Spd80mS", "Spd80mSStd"]])
    np.testing.assert_allclose(north.data, record.data[["speed", "speed_std"]])
    assert south.data.index.equals(record.data.index)
    assert [each.name for each in record.anemometers[40]] == ["Spd40mN"]
