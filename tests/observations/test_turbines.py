import re

import numpy as np
import pytest
import windkit

from wrfwind.base.errors import DataWarning, InputError
from wrfwind.observations.turbines import load_turbine, search_turbines
from wrfwind.wind.energy import energy_from_weibull

POINTS = [(3, 20), (5.5, 410), (8, 1250), (12, 2000), (25, 2000)]
CLEAN = "speed (m/s),power (kW)\n" + "".join(f"{speed},{power}\n" for speed, power in POINTS)
WTG = """<?xml version="1.0" encoding="UTF-8"?>
<WindTurbineGenerator Description="Test 2 MW" RotorDiameter="100">{}</WindTurbineGenerator>"""


def table(density, scale=1.0, cut_out=25):
    points = "".join(
        f'<DataPoint WindSpeed="{v}" PowerOutput="{p * 1e3 * scale}"/>' for v, p in [*POINTS, (30, 1)]
    )
    stop = f'<StartStopStrategy HighSpeedCutOut="{cut_out}"/>'
    return (
        f'<PerformanceTable AirDensity="{density}">{stop}<DataTable>{points}</DataTable></PerformanceTable>'
    )


def load(folder, text, name="curve.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding, newline="")
    return load_turbine(folder / name)


def assert_is_the_curve(curve):
    np.testing.assert_allclose(np.column_stack([curve.speeds, curve.watts / 1e3]), POINTS)


@pytest.mark.parametrize("name", ["V117-3.45", "Vestas V117-3.45 MW", "v117/3450", "vestas v117 3450"])
def test_the_theses_turbine_is_its_table_2_1(name):
    curve = load_turbine(name)
    assert (curve.rated_power, curve.rotor_diameter, curve.cut_in, curve.cut_out) == (3.45e6, 117, 3, 25)
    assert curve.power_coefficient(curve.speeds).max() == pytest.approx(0.45, abs=0.005)
    assert "windpowerlib" in curve.source
    assert "wind-turbine-models.com" in curve.source


@pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
def test_every_turbine_of_the_library_loads_by_its_name_and_has_a_sane_size():
    listed = search_turbines()
    assert len(listed) > 120
    for entry in listed:
        curve = load_turbine(entry["name"])
        assert curve.name == entry["name"]
        assert 0.9 < curve.watts.max() / curve.rated_power < 1.75


def test_search_takes_words_in_any_order():
    assert [found["name"] for found in search_turbines("15MW iea")] == ["IEA Reference 15MW 240"]
    assert search_turbines("no such thing") == []


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("V117", "3 turbines match"),
        ("V171-3.45", "Did you mean Vestas V117/3450"),
        ("gone.wtg", "no such power"),
    ],
)
def test_a_name_that_is_not_one_turbine(name, message):
    with pytest.raises(InputError, match=message):
        load_turbine(name)


def test_a_curve_that_ends_early_says_so():
    with pytest.warns(DataWarning, match="ends at 16.5 m/s"):
        load_turbine("V90/2000")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("(kW)", "k W"),
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250").replace("2000", "2.000"),
        CLEAN.replace("1250", '"1,250"').replace("2000", '"2,000"'),
        "Wind speed and power of our turbine,\n\n" + CLEAN.upper() + "\nSource: the maker\n",
        "Potencia [MW]\tVelocidad\n" + "".join(f"{p / 1e3}\t{v}\n" for v, p in reversed(POINTS)),
        "ws power ct\nm/s W -\n" + "".join(f"{v}   {p * 1e3} 0.8\n" for v, p in POINTS),
        "Speed (km/h),Power coefficient,Power (kW)\n" + "".join(f"{v * 3.6},0.4,{p}\n" for v, p in POINTS),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(tmp_path, text, encoding):
    assert_is_the_curve(load(tmp_path, text, encoding=encoding))


def test_facts_above_the_header(tmp_path):
    curve = load(tmp_path, "Rotor diameter (m),100\nAir density,1.1\nRated power,1900\n" + CLEAN)
    assert (curve.rotor_diameter, curve.density, curve.rated_power) == (100, 1.1, 1.9e6)


def test_a_row_without_power_is_left_out_aloud(tmp_path):
    with pytest.warns(DataWarning, match="no power on line 7"):
        assert_is_the_curve(load(tmp_path, CLEAN + "26,\n"))


def test_an_unstated_unit_is_taken_aloud(tmp_path):
    with pytest.warns(DataWarning, match="taken as kW"):
        assert_is_the_curve(load(tmp_path, CLEAN.replace(" (kW)", "")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no columns headed"),
        (CLEAN.split("\n", 1)[1], "no columns headed"),
        ("speed,power\n3,0.1\n12,2\n25,2\n", "unit of power is not stated"),
        (CLEAN.replace("410", "41o"), "line 3: '41o'"),
        (CLEAN.replace("\n25,", "\n#REF!,"), "line 6: '#ref!'"),
        (CLEAN.replace("5.5", "5,5"), "line 3: This row has more cells"),
        (CLEAN + "8,1300\n", "two powers at 8 m/s"),
        (CLEAN.replace("kW", "MW"), "more than any turbine"),
        ("RotorDiameter,20\n" + CLEAN, "more power than the wind brings"),
        ("speed,power 1.2 (kW),power 1.1 (kW)\n3,1,1\n9,5,4\n", "Several columns"),
        (CLEAN + " " * 3_000_000, "larger than the limit"),
    ],
    ids=range(11),
)
def test_bad_tables_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_a_wtg_gives_its_table_nearest_to_standard_air_up_to_its_cut_out(tmp_path):
    curve = load(tmp_path, WTG.format(table(1.0, 0.8) + table(1.2)), "a.WTG")
    assert_is_the_curve(curve)
    assert (curve.name, curve.density, curve.rotor_diameter) == ("Test 2 MW", 1.2, 100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WTG.format(table(1.2))[:-30], "line 2: This is not well-formed"),
        (WTG.format(""), "no PerformanceTable"),
        (WTG.format(table("1,2")), "AirDensity is '1,2'"),
        (WTG.format(table(1.2, np.nan)), "not a finite number"),
        ("<!DOCTYPE a><a/>", "DOCTYPE"),
    ],
    ids=range(5),
)
def test_bad_wtg_files_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, "a.wtg")


@pytest.mark.parametrize("name", ["Vestas-V80.wtg", "NEG-Micon-2750.wtg", "Vestas_V112-3.0_MW.wtg"])
def test_real_wtg_files_agree_with_windkit(public, name):
    curve, peer = (
        load_turbine(public / "turbines" / name),
        windkit.read_wtg(public / "turbines" / name).isel(mode=0),
    )
    np.testing.assert_allclose(curve.power(peer.wind_speed), peer.power_output)


@pytest.mark.parametrize(
    ("name", "library"),
    [
        ("V117-3450", "V117-3.45"),
        ("IEA_Reference_15MW_240", "IEA 15MW"),
        ("NREL_Reference_5MW_126", "NREL 5MW"),
    ],
)
def test_real_tables_agree_with_the_library(public, name, library):
    speeds = np.arange(3.0, 27, 0.5)
    np.testing.assert_allclose(
        load_turbine(public / f"turbines/{name}.csv").power(speeds), load_turbine(library).power(speeds)
    )


@pytest.mark.parametrize(("density", "tolerance"), [(1.275, 0.005), (1.15, 0.005), (1.0, 0.015)])
def test_the_density_correction_finds_the_makers_own_table(public, tmp_path, density, tolerance):
    path = public / "turbines/Vestas_V112-3.0_MW.wtg"
    others = rf'<PerformanceTable AirDensity="(?!{density}").*?</PerformanceTable>'
    makers = load(tmp_path, re.sub(others, "", path.read_text(), flags=re.DOTALL), "one.wtg")
    assert makers.density == density
    corrected = energy_from_weibull(load_turbine(path), 2, 8.5, density)
    assert corrected == pytest.approx(energy_from_weibull(makers, 2, 8.5), rel=tolerance)
