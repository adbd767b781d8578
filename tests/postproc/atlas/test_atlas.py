"""The atlas's statistics against closed forms."""

import datetime as dt
import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import weibull_min

from tests.postproc import synthetic
from tests.postproc.synthetic import density, hours, speed, write_wrfout
from wrfwind.postproc import clock, kernel
from wrfwind.postproc.atlas.combine import group_months, hour_window, merge_months
from wrfwind.postproc.atlas.sections import cross_sections
from wrfwind.wind import sectors, vectors

TIMES = hours(0, 48)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    write_wrfout(folder / "wrfout_d01_a", TIMES[:30])
    write_wrfout(folder / "wrfout_d01_b", TIMES[30:])
    return folder


@pytest.mark.parametrize("height", [10, 14, 100, 200])
def test_a_logarithmic_wind_is_met_exactly_at_any_height(atlas, run, height):
    found = atlas(run, heights=[10, 14, 100, 200]).sel(height=height)
    speeds = np.array([speed(time, height) for time in TIMES])
    wpd = 0.5 * density(height) * speeds**3
    expected = {
        "wind_speed_mean": speeds.mean(),
        "wind_speed_std": speeds.std(),
        "wpd_mean": wpd.mean(),
        "wpd_std": wpd.std(),
        "air_density_mean": density(height),
        "wind_direction_mean": synthetic.DIRECTION,
        "u_mean": -speeds.mean() * np.sin(np.radians(70)),
        "shear_exponent": 1 / np.log(height / synthetic.ROUGHNESS) if height > 10 else np.nan,
        "nrel_class": 1 + sum(wpd.mean() >= bound for bound in (200, 300, 400, 500, 600, 800)),
    }
    for name, value in expected.items():
        assert_allclose(found[name], value, rtol=2e-5, err_msg=name)
    assert found["sector_frequency"].sel(sector=60).min() == 1
    assert_allclose(found["sector_wind_speed_mean"].sel(sector=60), speeds.mean(), rtol=1e-5)
    fitted = weibull_min(float(found["weibull_k"][0, 0, 0]), scale=float(found["weibull_c"][0, 0, 0]))
    assert_allclose([fitted.mean(), fitted.moment(3)], [speeds.mean(), np.mean(speeds**3)], rtol=1e-4)


def test_linear_interpolation_follows_the_chord(atlas, run):
    expected = np.mean([np.interp(100, synthetic.LEVELS, speed(time, synthetic.LEVELS)) for time in TIMES])
    assert_allclose(atlas(run, interpolation="linear")["wind_speed_mean"], expected, rtol=1e-5)


def test_the_command_writes_the_contracts_variables(cli, run, tmp_path):
    result = cli("atlas", run, "-o", tmp_path / "a.nc", "--heights", 50, 100, "--workers", 2, "--json")
    assert [(row["height"], row["frames"]) for row in result.json["months"]] == [(50, 48), (100, 48)]
    assert "48 of 48" in result.stderr
    with xr.open_dataset(tmp_path / "a.nc") as written:
        for name in ("wind_speed_mean", "wind_speed_std", "wpd_mean", "wpd_std", "air_density_mean"):
            assert written[name].dims == ("month", "height", "south_north", "west_east")
        assert written["frames"].dims == ("month",)


def test_hours_are_local_and_make_any_window(atlas, run):
    found = atlas(run, utc_offset=-5)
    for first, last, utc_hours in ((13, 18, range(18, 24)), (22, 1, range(3, 7))):
        speeds = np.array([speed(time, 100) for time in TIMES if time.hour in utc_hours])
        window = hour_window(found, first, last)
        assert window["frames"] == len(speeds)
        assert_allclose(window["wind_speed_mean"], speeds.mean(), rtol=1e-5)
        assert_allclose(window["wind_speed_std"], speeds.std(), rtol=1e-4)
        assert_allclose(window["wpd_mean"], np.mean(0.5 * density(100) * speeds**3), rtol=2e-5)


def test_capacity_factor_uses_each_frames_density(atlas, run, tmp_path):
    curve = tmp_path / "ramp.csv"
    curve.write_text(
        "Wind Speed [m/s],Power [kW]\n" + "".join(f"{v},{100 * min(v, 20)}\n" for v in range(26))
    )
    felt = np.mean([speed(time, 100) for time in TIMES]) * (density(100) / 1.225) ** (1 / 3)
    assert_allclose(atlas(run, turbine=curve)["capacity_factor"], felt / 20, rtol=1e-5)


def test_sections_follow_their_path_at_their_hour(atlas, run):
    line = {"start": (11.75, -72.4), "end": (12.25, -71.6), "hour": 2}
    found = atlas(run, utc_offset=-5, sections=[{"lat": 12.08}, {"lat": 40}, line])
    along, across = cross_sections(found)
    assert "40 N misses d01" in found.attrs["notes"]
    assert along.sizes["point"] == 12
    assert_allclose(along["lat"], 12.08, atol=0.041)
    assert_allclose(across["lon"][[0, -1]], [-72.4, -71.6], atol=0.042)
    assert_allclose(across["distance"][-1], 103_000, atol=9000)
    for section, utc_hour in ((along, 18), (across, 7)):
        times = [time for time in TIMES if time.hour == utc_hour]
        expected = np.mean([0.5 * density(300) * speed(time, 300) ** 3 for time in times])
        assert_allclose(section["wpd_mean"].sel(height=300), expected, rtol=2e-5)
        assert section["wpd_mean"].sel(height=950).isnull().all()
        assert_allclose(section["terrain"], synthetic.terrain(section["lat"], section["lon"]), atol=0.01)


def test_months_split_in_utc_and_merge_exactly(atlas, tmp_path):
    times = hours(29 * 24 + 10, 50)

    def veer(fields):
        fields["V"][::3] *= -4

    split = atlas(write_wrfout(tmp_path / "split", times, change=veer), sections=[{"lat": 12}])
    assert split["frames"].values.tolist() == [14, 36]
    assert_allclose(split["coverage"], [14 / 720, 36 / 744], rtol=1e-6)

    def move(fields):
        fields.update(same)

    same = {}
    write_wrfout(tmp_path / "unused", times, change=lambda fields: (veer(fields), same.update(fields)))
    earlier = [time - dt.timedelta(days=10) for time in times]
    whole = atlas(write_wrfout(tmp_path / "whole", earlier, change=move), sections=[{"lat": 12}]).isel(
        month=0
    )
    merged = merge_months(split)
    for name in merged.data_vars.keys() - {"coverage"}:
        if merged[name].dtype.kind in "fi":
            assert_allclose(merged[name], whole[name], rtol=1e-4, atol=1e-5, err_msg=name)
    assert group_months(split, "season")["period_name"].values.tolist() == ["JJA"]
    assert group_months(split, "calendar-month")["frames"].values.tolist() == [14, 36]


def test_gaps_are_recorded_but_months_that_were_never_run_are_none(atlas, tmp_path):
    write_wrfout(tmp_path / "june", hours(0, 5) + hours(8, 4))
    write_wrfout(tmp_path / "october", hours(130 * 24, 3))
    found = atlas(tmp_path)
    assert found["frames_missing"].values.tolist() == [3, 0]
    assert json.loads(found.attrs["gaps"]) == [["2014-06-01T05:00:00Z", "2014-06-01T07:00:00Z"]]


def test_spin_up_and_limits_leave_frames_out(atlas, run):
    assert atlas(run, spin_up_hours=30)["frames"] == 42
    assert atlas(run, since="2014-06-01 06:00", until="2014-06-01 09:00")["frames"] == 3


def test_it_works_from_a_plain_script_where_numba_can_keep_no_cache(run, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import numba.core.caching as caching, wrfwind\n"
        "caching._CacheLocator.ensure_cache_path = lambda self: open('/', 'w')\n"
        "import wrfwind.postproc.workers as workers\n"
        "workers.LEAST_CELLS = 1\n"
        f"print(int(wrfwind.make_atlas({str(run)!r}, 'a.nc', workers=2).frames[0]))\n"
    )
    result = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "48\n", result.stderr


@given(st.floats(0, 360, exclude_max=True), st.floats(0.01, 80))
def test_the_kernels_sector_is_that_of_the_direction(degrees, size):
    on_an_edge = abs(degrees % 30 - 15) < 1e-9
    assert on_an_edge or kernel.sector_of(*vectors.components(size, degrees)) == sectors.sector_index(degrees)


@given(st.sets(st.integers(0, 39)).filter(bool), st.integers(0, 59))
def test_gaps_are_the_times_that_are_absent(present, phase):
    found = clock.gaps(np.array(sorted(present)) * 60 + phase, 60, [(0, 2400)])
    absent = [time for first, last, _ in found for time in range(first, last + 1, 60)]
    assert absent == [60 * number + phase for number in range(40) if number not in present]
    assert sum(count for *_, count in found) == len(absent)
