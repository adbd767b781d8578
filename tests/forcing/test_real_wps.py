"""Real geogrid, ungrib, metgrid and real.exe on the sample experiment's inputs."""

import re
import shutil

import eccodes
import netCDF4
import numpy as np
import pytest

import wrfwind
from tests.forcing.running import read, real_exe, run_program, sample_messages
from tests.forcing.synthetic_grib import hours
from wrfwind.base.errors import RunError
from wrfwind.cases.builds import program, source_folder
from wrfwind.forcing.intermediate import dated, fields_in
from wrfwind.forcing.vtable import vtable

pytestmark = pytest.mark.real_wrf
LAST = "met_em.d02.2014-06-15_06:00:00.nc"


@pytest.fixture
def given(short_case, guajira):
    def case(levels="pressure", files=guajira / "inputs", **changes):
        return short_case(forcing={"files": files, "levels": levels}, **changes)

    return case


def test_both_paths_give_real_exe_the_same_weather_and_a_warm_sea(wps, given, real_builds):
    start = {}
    for levels, count in (("pressure", 38), ("model", 138)):
        case = given(levels)
        folder = wps(case, levels)
        assert {read(path, "TT")[0].shape[1] for path in folder.glob("met_em*")} == {count}
        real_exe(case, folder, real_builds[0])
        start[levels] = read(folder / "wrfinput_d02", "U", "T", "PSFC", "QVAPOR")
        (land,), (sst,) = read(folder / "wrfinput_d02", "LANDMASK"), read(folder / "wrflowinp_d02", "SST")
        sea = sst[:, land[0] == 0]
        print(levels, count, "levels;", sea.shape[1], "sea cells from", sea.min(), "to", sea.max(), "K")
        assert 290 < sea.min() <= sea.max() < 305
    # In m/s, K, Pa and kg/kg. The paths sample one atmosphere at different heights.
    for one, other, limit in zip(*start.values(), (0.5, 1, 20, 3e-4), strict=True):
        print("rms difference", rms := np.sqrt(np.mean((one - other) ** 2)))
        assert rms < limit


def test_the_stock_table_leaves_the_coast_at_0_k_and_is_caught(wps, given, real_builds):
    def stock(folder):
        shutil.copy(source_folder(real_builds[1]) / "metgrid/METGRID.TBL.ARW", folder / "METGRID.TBL")

    with pytest.raises(RunError, match=r"water cells have no sea temperature \(SST is 0 K\)") as caught:
        wps(given(), meddle=stock)
    sst, land = read(re.sub(r"met_em.*", LAST, str(caught.value)), "SST", "LANDMASK")
    assert ((sst[land == 0] == 0).sum(), (land == 0).sum()) == (1228, 2074)


@pytest.mark.parametrize("levels", ["pressure", "model"])
def test_a_later_time_without_upper_air_is_caught(wps, given, levels):
    def keep_the_surface_only(folder):
        for path in folder.glob("*:2014-06-15_06"):
            data = path.read_bytes()
            fields = re.split(rb"(?=\x00\x00\x00\x04\x00\x00\x00\x05\x00\x00\x00\x04)", data)
            path.write_bytes(
                b"".join(one for one in fields if one[156:160] == np.array(200100, ">f4").tobytes())
            )

    with pytest.raises(RunError, match=r"06:00:00\.nc (has no|lacks) upper air"):
        wps(given(levels), meddle=keep_the_surface_only)


def test_our_vtables_give_what_vtable_ecmwf_gives(wps, given, real_builds, guajira, tmp_path):
    def rows(text):
        cells = [[cell.strip() for cell in line.split("|")] for line in text.splitlines() if "|" in line]
        return {tuple(row[:5]) for row in cells if row[0].isdigit()}

    stock = source_folder(real_builds[1]) / "ungrib/Variable_Tables/Vtable.ECMWF"
    theirs, ours = rows(stock.read_text()), rows(vtable("single") + vtable("pressure"))
    assert {row[0] for row in theirs - ours} == {"156"}  # height, for which ERA5 has geopotential
    assert {row[4] for row in ours - theirs} <= {"SNOW_DEN"}

    def by_hand(folder):
        for letter, kind in (("A", "single"), ("B", "pressure")):
            (folder / f"GRIBFILE.AA{letter}").symlink_to(guajira / f"inputs/{kind}-levels.grib")
        shutil.copy(stock, folder / "Vtable")
        for path in folder.glob("FILE:*"):
            path.unlink()
        run_program(program(real_builds[1], "ungrib"), folder)

    assert_same_met_em(wps(given(), "ours"), wps(given(), "stock", by_hand))


def assert_same_met_em(folder, reference):
    with netCDF4.Dataset(reference / LAST) as file:
        names = list(file.variables)
    for name, one, other in zip(
        names, read(folder / LAST, *names), read(reference / LAST, *names), strict=True
    ):
        np.testing.assert_array_equal(one, other, name)


@pytest.mark.parametrize("levels", ["pressure", "model"])
def test_what_fetch_asks_for_passes_through_wps_and_real_exe(
    cds, wps, short_case, guajira, real_builds, levels
):
    """The service answers with just the requested fields, times and area, cut from the sample."""
    replies, synthetic = {}, cds.reply

    def cut(kind, fields, times, area):
        if (228246, 0) in fields:
            return synthetic(kind, fields, times, area)
        if kind not in replies:
            replies[kind] = b"".join(_cut(guajira / f"inputs/{kind}-levels.grib", set(fields), times, area))
        return replies[kind]

    cds.reply = cut
    case = short_case(forcing={"levels": levels})
    wrfwind.fetch_era5(case)
    folder = wps(case)
    real_exe(case, folder, real_builds[0])
    (ours,), (whole,) = (
        read(one / LAST, "UU")
        for one in (folder, wps(short_case(forcing={"levels": levels, "files": guajira / "inputs"}), "whole"))
    )
    np.testing.assert_allclose(ours, whole, atol=0.02)


def _cut(path, fields, times, area):
    north, west, south, east = area
    stamps = {(int(f"{time:%Y%m%d}"), 100 * time.hour) for time in times}
    for handle in sample_messages(path):
        code, level, *stamp = (
            eccodes.codes_get(handle, key) for key in ("paramId", "level", "dataDate", "dataTime")
        )
        if tuple(stamp) not in stamps or not fields & {(code, level), (code, 0)}:
            continue
        rows, columns = (
            slice(int(2 * (22 - north)), int(2 * (22 - south)) + 1),
            slice(int(2 * (west + 86)), int(2 * (east + 86)) + 1),
        )
        values = eccodes.codes_get_values(handle).reshape(39, 51)[rows, columns]
        corners = {
            "latitudeOfFirst": north,
            "latitudeOfLast": south,
            "longitudeOfFirst": west,
            "longitudeOfLast": east,
        }
        for key, degrees in corners.items():
            eccodes.codes_set(handle, f"{key}GridPointInDegrees", degrees)
        eccodes.codes_set(handle, "Nj", values.shape[0])
        eccodes.codes_set(handle, "Ni", values.shape[1])
        eccodes.codes_set_values(handle, values.ravel())
        yield eccodes.codes_get_message(handle)


@pytest.mark.parametrize(
    ("levels", "key", "value"), [("model", "packingType", "grid_ccsds"), ("pressure", "edition", 2)]
)
def test_other_encodings_give_the_same_met_em(wps, given, guajira, tmp_path, levels, key, value):
    with (tmp_path / "recoded.grib").open("wb") as file:
        for handle in sample_messages(guajira / f"inputs/{levels}-levels.grib"):
            if (
                eccodes.codes_get(handle, "dataDate") == 20140615
                and eccodes.codes_get(handle, "dataTime") <= 600
            ):
                eccodes.codes_set(handle, key, value)
                eccodes.codes_write(handle, file)
    files = [guajira / "inputs/single-levels.grib", tmp_path / "recoded.grib"]
    for one, other in zip(
        *(
            read(wps(case, name) / LAST, "UU", "TT", "GHT", "RH")
            for name, case in (("a", given(levels, files)), ("b", given(levels)))
        ),
        strict=True,
    ):
        np.testing.assert_allclose(one, other, rtol=1e-5, atol=1e-3)


def test_an_imported_tavgsfc_is_made_and_reaches_met_em(wps, given):
    day = [{"start": "2014-06-15", "end": "2014-06-16"}]
    folder = wps(
        given(
            dates=day, namelist={"wps": {"metgrid": {"constants_name": "TAVGSFC", "fg_name": ["ERA", "SST"]}}}
        )
    )
    (mean,) = read(folder / LAST, "TAVGSFC")
    assert 285 < mean.min() <= mean.max() < 310
    (noon,) = hours("2014-06-15 12:00", 1)
    assert len(fields_in(dated(folder / "FILE", noon), noon)) == 5 * 37 + 21
