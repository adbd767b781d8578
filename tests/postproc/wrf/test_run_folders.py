"""A run folder as WRF and its users leave it."""

import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.postproc import synthetic
from tests.postproc.synthetic import density, hours, speed, write_tslist, write_wrfout
from tests.support import require
from wrfwind import InputError, make_atlas, make_series

TIMES = hours(0, 4)
MEAN = np.mean([speed(time, 100) for time in TIMES])
ALOFT = ("U", "V", "PH", "PHB", "T", "P", "PB", "QVAPOR")
HISTORY = "wrfout_d01_2014-06-01_00:00:00"
STEPS = range(60, 3601, 60)


def doubled(*_):
    return 2.0


def test_flags_and_auxiliary_streams_are_passed_over_and_named_once(tmp_path):
    write_wrfout(tmp_path / HISTORY, TIMES)
    (tmp_path / "wrfoutReady_d01_2014-06-01_00:00:00").touch()
    (tmp_path / "auxhist3_d01_2014-06-01_00:00:00").write_bytes(b"\x89HDF half written")
    for first in (0, 6):
        write_wrfout(
            tmp_path / f"wrfsfc_d01_2014-06-01_0{first}", hours(first, 12, 0.5), drop=ALOFT, gain=doubled
        )
    for inputs in (tmp_path, tmp_path / "*"):
        atlas = make_atlas(inputs, heights=[10, 100])
        assert_allclose(atlas["wind_speed_mean"].sel(height=100), MEAN, rtol=1e-5)
        (note,) = atlas.attrs["notes"].splitlines()
        assert "auxhist3_d*, wrfoutReady_d* and wrfsfc_d*" in note
    assert make_atlas(tmp_path / "wrfsfc*", heights=10)["frames"] == 24


def test_split_patches_are_named_until_they_are_joined(refused, tmp_path):
    for rank in range(2):
        extent = {"WEST-EAST": (1 + 12 * rank, 12 + 12 * rank, 25), "SOUTH-NORTH": (1, 9, 10)}
        keys = ("PATCH_START_UNSTAG", "PATCH_END_UNSTAG", "GRID_DIMENSION")
        attributes = {f"{axis}_{key}": extent[axis][n] for axis in extent for n, key in enumerate(keys)}
        write_wrfout(tmp_path / f"in/{HISTORY}_000{rank}", TIMES, attributes=attributes)
    for given in (tmp_path / "in", tmp_path / f"in/{HISTORY}_0001"):
        assert "io_form_history = 102" in refused("atlas", given)
    write_wrfout(tmp_path / "in" / HISTORY, TIMES, shape=(9, 24))
    assert make_atlas(tmp_path / "in").sizes["west_east"] == 24


@pytest.mark.parametrize("attributes", [{"START_DATE": "2014-06-01_03:00:00"}, {}])
def test_of_one_time_the_frame_that_was_stepped_to_counts(tmp_path, attributes):
    write_wrfout(tmp_path / "wrfout_d01_a", TIMES)
    write_wrfout(tmp_path / "wrfout_d01_b", TIMES[3:], attributes=attributes, gain=doubled)
    assert_allclose(make_atlas(tmp_path)["wind_speed_mean"], MEAN, rtol=1e-5)


@pytest.mark.parametrize(
    ("methods", "history"),
    [  # as NCO 5 and CDO 2.5 write them
        ("Time: mean", ""),
        ("XTIME: maximum", ""),
        (None, "Wed Dec 23 06:51:55 2026: ncea -O a.nc b.nc c.nc"),
        (None, "Wed Dec 23 06:51:56 2026: ncks a.nc b.nc\nWed Dec 23 06:51:55 2026: cdo -s ensmean a b c"),
    ],
)
def test_averaged_wrfout_is_refused_alone_and_left_out_beside_the_rest(refused, tmp_path, methods, history):
    path = write_wrfout(tmp_path / "in/mean.nc", TIMES[:1], attributes={"history": history}, gain=doubled)
    with netCDF4.Dataset(path, "a") as file:
        file["U"].setncatts({"cell_methods": methods} if methods else {})
    assert "not winds at single times" in refused("atlas", path.parent)
    assert "not winds at single times" in refused("series", path, "--point", "12,-72")
    write_wrfout(path.with_name(HISTORY), TIMES)
    atlas = make_atlas(path.parent)
    assert_allclose(atlas["wind_speed_mean"], MEAN, rtol=1e-5)
    assert "mean.nc" in atlas.attrs["notes"]


def test_real_wrfout_that_real_nco_averaged_is_refused(refused, guajira, tmp_path):
    require(shutil.which("ncra"), "NCO's ncra")
    frame = guajira / "untrimmed/wrfout_d02_2014-06-15_05_00_00"
    subprocess.run(["ncra", frame, frame, tmp_path / HISTORY], check=True, capture_output=True)
    assert "not winds at single times" in refused("atlas", tmp_path / HISTORY)


def test_daily_output_is_taken_for_means_only_without_times(refused, tmp_path):
    assert "keep Times" in refused("atlas", write_wrfout(tmp_path / "a", hours(0, 3, 24), drop=["Times"]))
    assert make_atlas(write_wrfout(tmp_path / "b", hours(0, 3, 24)))["frames"] == 3


def test_levels_cut_apart_from_their_faces_are_refused(guajira):
    import xarray as xr

    with xr.open_dataset(guajira / "untrimmed/wrfout_d02_2014-06-15_05_00_00") as whole:
        with pytest.raises(InputError, match="from the same level"):
            make_atlas(whole.isel(bottom_top=slice(1, 10)))
        xr.testing.assert_equal(make_atlas(whole.isel(bottom_top=slice(10))), make_atlas(whole))


def rewrite(path, change):
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *(change(row, n) for n, row in enumerate(rows))]) + "\n")


@pytest.mark.parametrize("moist", [True, False])
def test_the_moist_theta_of_wrf_4_0_is_told_from_wrf_3s_dry_one(tmp_path, moist):
    write_tslist(tmp_path, STEPS, dated=False, faces=True, drop=["PR"])
    gain = 1 + moist * 461.6 / 287 * 0.015  # WRF's R_v / R_d
    theta = "".join(f" {value:13.5f}" for value in gain * synthetic.air(synthetic.LEVELS)[1])
    rewrite(tmp_path / "mast.d01.TH", lambda row, _: row[:13] + theta)
    found = make_series(tmp_path, start="2014-06-01")
    # The synthetic pressure is hydrostatic to 0.1%. Moist taken for dry would be 2.4% off.
    assert_allclose(found["air_density_100m"], density(100), rtol=1.5e-3)
    assert any("WRF 4.0" in note for note in found.attrs["notes"]) == moist


@pytest.mark.parametrize("wraps", [True, False])
def test_solar_rows_that_wrap_or_overflow(tmp_path, wraps):
    def solar(row, number):
        fields = ["*" * 13 if (number + n) % 3 == 0 else f"{n:13.5f}" for n in range(36)]
        return " ".join([row, *fields[:-1], "\n" * wraps + fields[-1], ""])

    expected = make_series(write_tslist(tmp_path, STEPS), minutes=0)
    rewrite(tmp_path / "mast.d01.TS", solar)
    assert make_series(tmp_path, minutes=0).equals(expected)
    text = (tmp_path / "mast.d01.TS").read_text()
    (tmp_path / "mast.d01.TS").write_text(text.replace(text.splitlines()[3].split()[7], "*" * 13))
    with pytest.raises(InputError, match=r"line 4: '\*+' is not a plain number"):
        make_series(tmp_path)


def test_a_packed_twin_must_agree(tmp_path):
    write_tslist(tmp_path, STEPS)
    assert len(make_series(write_tslist(tmp_path, STEPS, packed=True), minutes=0)) == 60
    with pytest.raises(InputError, match="other content"):
        make_series(write_tslist(tmp_path, STEPS[:9], packed=True))
