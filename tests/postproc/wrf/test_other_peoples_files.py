"""Every layout gives the same atlas, and what cannot be averaged is named."""

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from tests.postproc import synthetic
from tests.postproc.synthetic import density, hours, speed, write_wrfout
from wrfwind.postproc.readers import open_reader
from wrfwind.postproc.readers.plain import Reader

TIMES = hours(0, 4)
MEAN = np.mean([speed(time, 100) for time in TIMES])
ALOFT = ("U", "V", "PH", "PHB", "T", "P", "PB", "QVAPOR")
LAYOUTS = {
    "as WRF writes NetCDF-4": {},
    "classic": {"kind": "NETCDF3_CLASSIC"},
    "64-bit offset": {"kind": "NETCDF3_64BIT_OFFSET"},
    "64-bit data": {"kind": "NETCDF3_64BIT_DATA"},
    "doubles": {"kind": "NETCDF3_CLASSIC", "storage": {"datatype": "f8"}},
    "unshuffled": {"storage": {"shuffle": False}},
    "checksummed": {"storage": {"fletcher32": True}},
    "the library's chunks": {"storage": {"chunksizes": None}},
    "XTIME only": {"drop": ["Times"]},
    "no HGT": {"drop": ["HGT", "LANDMASK"]},
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_read_alike_by_the_fast_reader_and_the_plain(atlas, tmp_path, layout):
    path = write_wrfout(tmp_path / "in/any name.dat", TIMES, **layout)
    plain = Reader(path)
    with open_reader(path) as fast:
        assert type(fast) is not Reader
        for name, levels in (("U", range(1, 4)), ("V", range(6)), ("PH", range(6, 7)), ("U10", None)):
            assert_array_equal(fast.read(name, 3, levels), plain.read(name, 3, levels))
        for name in ("TITLE", "DX", "MAP_PROJ", "ABSENT"):
            assert fast.attribute(name) == plain.attribute(name)
    plain.close()
    found = atlas(path.parent)
    assert_allclose(found["wind_speed_mean"], MEAN, rtol=1e-5)
    assert found.attrs["time_coverage_end"] == "2014-06-01T03:00:00Z"


def test_the_fast_reader_itself_serves_wrfs_files_and_equals_the_library(guajira):
    path = guajira / "untrimmed/wrfout_d02_2014-06-15_05_00_00"
    with open_reader(path) as fast, netCDF4.Dataset(path) as library:
        for name in ALOFT:
            assert_array_equal(fast.read(name, 0, range(2, 30)), library[name][0, 2:30])
        assert fast._dataset is None


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT"])
def test_files_rewritten_by_xarray(atlas, tmp_path, kind):
    with xr.open_dataset(write_wrfout(tmp_path / "whole", TIMES)) as whole:
        crop = whole.isel(west_east=slice(3, 8), west_east_stag=slice(3, 9)).drop_encoding()
        packing = {"U": {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -32768}}
        crop.to_netcdf(tmp_path / "crop", format=kind, encoding=packing)
        crop.isel(Time=1).to_netcdf(tmp_path / "one", format=kind)
    found = atlas(tmp_path / "crop")
    assert_allclose(found["wind_speed_mean"], MEAN, rtol=1e-4)
    assert_allclose(found["west_east"], atlas(tmp_path / "whole")["west_east"][3:8], atol=2)
    assert_allclose(atlas(tmp_path / "one")["wind_speed_mean"], speed(TIMES[1], 100), rtol=1e-5)


@pytest.mark.parametrize("drop", [(), ("SINALPHA", "COSALPHA")])
@pytest.mark.parametrize("projection", ["lambert", "polar", "rotated"])
def test_winds_are_turned_to_true_north(atlas, tmp_path, projection, drop):
    assert np.abs(synthetic.cells(projection)[2]).min() > 0.2
    found = atlas(
        write_wrfout(tmp_path / "wrfout", TIMES, projection=projection, drop=drop), heights=[10, 100]
    )
    assert_allclose(found["wind_direction_mean"], synthetic.DIRECTION, atol=0.02)
    assert ("no SINALPHA" in found.attrs["notes"]) == bool(drop)


def test_without_qvapor_the_air_is_dry_and_it_says_so(cli, tmp_path):
    result = cli("atlas", write_wrfout(tmp_path / "wrfout", TIMES, drop=["QVAPOR"]), "-o", tmp_path / "a.nc")
    assert "dry air" in result.stderr
    with xr.open_dataset(tmp_path / "a.nc") as found:
        assert "dry air" in found.attrs["notes"]
        assert_allclose(found["air_density_mean"], density(100) * 0.637 / (0.622 * 1.015), rtol=1e-5)


def test_surface_only_files_give_10_m_alone(atlas, refused, tmp_path):
    path = write_wrfout(tmp_path / "surface.nc", TIMES, drop=ALOFT)
    assert_allclose(atlas(path, heights=10)["air_density_mean"], density(10), rtol=1e-5)
    assert "--heights 10" in refused("atlas", path)
    bare = atlas(write_wrfout(tmp_path / "bare.nc", TIMES, drop=(*ALOFT, "T2")), heights=10)
    assert "1.225" in bare.attrs["notes"]


def test_of_overlapping_restarts_the_later_counts_once(atlas, tmp_path):
    def doubled_from_frame_2(fields):
        for name in "UV":
            fields[name][2:] *= 2

    write_wrfout(tmp_path / "in/z", TIMES, change=doubled_from_frame_2)
    write_wrfout(tmp_path / "in/a", TIMES[2:], attributes={"START_DATE": "2014-06-01_01:00:00"})
    found = atlas(tmp_path / "in")
    assert found["frames"] == 4
    assert_allclose(found["wind_speed_mean"], MEAN, rtol=1e-5)


def test_a_base_state_that_changes_within_a_file_is_followed(atlas, tmp_path):
    def raised(fields):
        fields["HGT"][2:] += 30
        fields["PHB"][2:] += 30 * 9.81
        fields["PB"][2:] -= 3000
        fields["P"][2:] += 3000

    found = atlas(write_wrfout(tmp_path / "wrfout", TIMES, change=raised))
    assert_allclose(found["air_density_mean"], density(100), rtol=1e-5)


def test_several_domains_and_other_files_in_one_folder(cli, tmp_path):
    folder = tmp_path / "run"
    write_wrfout(folder / "one", TIMES)
    write_wrfout(folder / "two", TIMES[:3], attributes={"GRID_ID": 2}, spacing=3000.0)
    write_wrfout(folder / "input", hours(9, 1), attributes={"TITLE": " OUTPUT FROM REAL_EM PREPROCESSOR"})
    (folder / "wrfrst_d01").write_bytes(b"\x89HDF half written")
    (folder / "LANDUSE.TBL").symlink_to("nowhere")
    for options, model, frames in (((), "d02", 3), (("--domain", "1"), "d01", 4), (("--all",), "d02", 3)):
        result = cli("atlas", folder, "-o", folder / "a.nc", "--json", *options)
        assert (result.json["model"], result.json["months"][0]["frames"]) == (model, frames)
        assert ("--domain" in result.stderr) == (not options)
    assert (folder / "a.d01.nc").is_file()


def spoil(name, index, value):
    return lambda fields: fields[name].__setitem__(index, value)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"change": spoil("U", (2, 2, 3, 4), np.nan)},
            "frame 3 (2014-06-01 06:00), level 3, i=5, j=4: U is NaN",
        ),
        ({"change": spoil("QVAPOR", 1, 9.96921e36)}, "QVAPOR is 9.96921e+36"),
        ({"change": spoil("PH", (0, 0), np.inf)}, "PH is inf"),
        ({"change": spoil("XLAT", 1, 13.0)}, "moving nest"),
        ({"change": spoil("XLONG", 3, 13.0)}, "moving nest"),
        ({"shift": 1.0}, "mixed grids"),
        ({"shape": (9, 11)}, "mixed grids"),
        ({"attributes": {"BL_PBL_PHYSICS": 2}}, "two experiments"),
        ({"drop": ["Times", "XTIME"]}, "neither Times nor XTIME"),
        ({"drop": ["U", "U10"]}, "lacks U, U10"),
        ({"change": lambda fields: fields.update(U=fields["U"][..., :-1])}, "Crop the staggered dimensions"),
    ],
)
def test_what_cannot_be_averaged_is_named(refused, tmp_path, options, words):
    write_wrfout(tmp_path / "in/wrfout_d01_good", TIMES)
    bad = write_wrfout(tmp_path / "in/wrfout_d01_bad", hours(4, 4), **options)
    message = refused("atlas", bad.parent)
    assert words in message
    assert str(bad) in message


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def test_a_truncated_file_is_named(atlas, refused, tmp_path, kind, share):
    write_wrfout(tmp_path / "in/wrfout_d01_good", TIMES, kind)
    cut = write_wrfout(tmp_path / "in/wrfout_d01_cut", hours(4, 4), kind)
    cut.write_bytes(cut.read_bytes()[: int(share * cut.stat().st_size)])
    message = refused("atlas", cut.parent)
    assert message.startswith(f"{cut}, ")
    assert "truncated" in message
    found = atlas(cut.parent, skip_damaged=True)
    assert found["frames"] == 4
    assert str(cut) in found.attrs["notes"]


def test_a_damaged_chunk_is_named(refused, tmp_path):
    import h5py

    path = write_wrfout(tmp_path / "wrfout", TIMES)
    with h5py.File(path) as file:
        chunk = file["T"].id.get_chunk_info_by_coord((2, 0, 0, 0))
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(b"\xff\x00\xff")
    assert "T, frame 3" in refused("atlas", path)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def test_a_file_that_is_being_written_is_named(refused, tmp_path, kind):
    path = write_wrfout(tmp_path / "wrfout", TIMES, kind)
    with netCDF4.Dataset(path, "a") as writing:
        writing["Times"][4] = np.array(list("2014-06-01_04:00:00"), "S1")
        writing.sync()
        assert "still being written" in refused("atlas", path)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--heights", "901"], "frame 1 (2014-06-01 00:00): 901 m is above its top level"),
        (["--heights", "2"], "from 10 m up"),
        (["--heights", "nan"], "from 10 m up"),
        (["--heights", "high"], "not numbers"),
        (["--interpolation", "cubic"], "log or linear"),
        (["--domain", "d03"], "d01"),
        (["--workers", "0"], "0 workers"),
        (["--since", "2015-01-01"], "no output"),
        (["--section", "95"], "not possible"),
        (["absent.nc"], "no such file"),
    ],
)
def test_impossible_requests(refused, tmp_path, arguments, words):
    assert words in refused("atlas", write_wrfout(tmp_path / "wrfout", TIMES), *arguments)


def test_an_input_is_never_overwritten(cli, tmp_path):
    path = write_wrfout(tmp_path / "wrfout.nc", TIMES)
    before = path.read_bytes()
    assert cli("atlas", tmp_path, "-o", path).returncode == 2
    assert path.read_bytes() == before


def test_public_files_without_an_atlas(refused, public):
    assert "moving nest" in refused("atlas", public / "wrfout/mercator_v381_katrina.nc")
    assert "no wind" in refused("atlas", public / "wrfout/lambert_v311_no_wind.nc")
