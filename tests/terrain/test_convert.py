import gzip
import shutil
import zipfile

import numpy as np
import pytest
import rasterio

import wrfwind
from tests.support import REPOSITORY, write_case
from tests.terrain.tiles import cell_centres, hills, read_tile, srtm_points, write_hgt, write_tif
from wrfwind.base.errors import DataWarning
from wrfwind.checks.terrain import terrain_problems
from wrfwind.terrain.dataset import read_terrain

FIRST, EAST = "00001-01200.00001-01200", "01201-02400.00001-01200"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "my terrain"


def errors(folder, name=FIRST):
    lat, lon, heights = read_tile(folder, name)
    return np.abs(heights - hills(lat, (lon + 180) % 360 - 180))


@pytest.mark.parametrize(("south", "west"), [(11, -73), (-34, 18), (-17, 179)])
def test_hgt_points_keep_their_place_and_their_value(tmp_path, out, south, west):
    write_hgt(tmp_path, south, west)
    write_hgt(tmp_path, south, (west + 181) % 360 - 180)
    made = wrfwind.convert_terrain(tmp_path, out)
    assert (made.tiles, made.lattice.arcseconds, made.notes) == ([(0, 0), (1, 0)], 3, [])
    assert errors(out)[3:-3, 3:1203].max() < 0.501
    assert errors(out, EAST)[3:-3, 4:-3].max() < 0.501
    np.testing.assert_array_equal(read_tile(out)[2][:, -6:], read_tile(out, EAST)[2][:, :6])


def test_voids_are_interpolated_also_on_a_seam_and_an_edge(tmp_path, out, cli):
    for west, holes in (
        (-73, [np.s_[500:512, 600:620], np.s_[300:310, -6:], np.s_[-2:, 50:54]]),
        (-72, [np.s_[300:310, :6]]),
    ):
        heights = hills(*srtm_points(11, west))
        for hole in holes:
            heights[hole] = -32768
        write_hgt(tmp_path, 11, west, heights)
    made = cli("terrain", tmp_path, "-o", out, "--json").json
    assert (made["voids_filled"], made["left_empty"]) == (240 + 110 + 8, 0)
    assert errors(out)[3:-3, 3:].max() < 30  # across a void the ground changes by 200 m
    np.testing.assert_array_equal(read_tile(out)[2][:, -6:], read_tile(out, EAST)[2][:, :6])


def coast(tmp_path):
    """Sea without data in the west, a shore, and a large void high on the land."""
    heights = np.tile(np.arange(-400, 800, dtype="i2"), (1200, 1))
    heights[:, :400] = heights[400:600, 800:1000] = -32768
    return write_tif(tmp_path / "coast.tif", heights, -73 - 1 / 2400, 12 - 1 / 2400, 1 / 1200, nodata=-32768)


def test_large_gaps_are_left_to_wps_and_reported(tmp_path, out):
    with pytest.warns(DataWarning, match="520,000 points .* add --sea"):
        made = wrfwind.convert_terrain(coast(tmp_path), out)
    assert np.isnan(read_tile(out)[2][3:-3, 3:-3]).sum() == made.left_empty == 520_000
    assert read_terrain(out) == made


def test_only_gaps_on_a_shore_become_sea(tmp_path, out):
    with pytest.warns(DataWarning, match="40,000 points"):
        wrfwind.convert_terrain(coast(tmp_path), out, sea=True)
    heights = read_tile(out)[2][3:-3, 3:-3]
    assert (heights[:, :400] == 0).all()
    assert np.isnan(heights[600:800, 800:1000]).all()


@pytest.mark.parametrize(
    ("place", "crs", "arcseconds", "expected"),
    [
        ((-72.9, 11.9, 1 / 1200), "EPSG:4326", None, 3),  # cells between the lattice's points
        ((287.1, 11.9, 1 / 1200), "EPSG:4326", None, 3),
        ((-72.9, 11.9, 1 / 3600), "EPSG:4326", 3, 3),
        ((730_000, 1_310_000, 90), "EPSG:32618", None, 3),
        ((730_000, 1_310_000, 25), "EPSG:32618", 3, 3),
    ],
)
def test_geotiff_in_any_projection_lands_in_its_place(tmp_path, out, place, crs, arcseconds, expected):
    lat, lon = cell_centres(*place, 300, crs)
    tif = write_tif(tmp_path / "dem.TIF", hills(lat, (lon + 180) % 360 - 180).astype("f4"), *place, crs)
    assert wrfwind.convert_terrain([tif], out, arcseconds=arcseconds).lattice.arcseconds == expected
    error = errors(out)
    assert np.isfinite(error).sum() > 5000
    assert np.nanpercentile(error, 90) < 1  # the rest is the file's rim
    assert np.nanmax(error) < 15


def test_files_that_meet_on_a_line_of_points_leave_no_seam(tmp_path, out):
    for left in (10.1, 10.4, 10.7):
        for top in (50.4, 50.7):
            write_tif(tmp_path / f"{left}_{top}.tif", np.full((360, 360), 7, "i2"), left, top, 1 / 1200)
    made = wrfwind.convert_terrain(tmp_path, out)
    assert (made.voids_filled, made.left_empty, np.nansum(read_tile(out)[2])) == (0, 0, 7 * 6 * 360**2)


def test_one_arcsecond_is_kept_and_far_tiles_get_six_digits(tmp_path, out):
    for name, left in (("a", 10.1), ("b", 40.1)):
        write_tif(tmp_path / f"{name}.tif", np.full((20, 20), 7, "i2"), left, 50.1, 1 / 3600)
    wrfwind.convert_terrain(tmp_path, out)
    assert "filename_digits = 6" in (out / "index").read_text()
    assert np.nansum(read_tile(out, "108001-109200.000001-001200")[2]) == 7 * 400


@pytest.mark.parametrize("void", [-9999, -32768, np.nan, -3.4e38])
def test_an_undeclared_void_and_feet(tmp_path, out, void):
    values = np.full((50, 50), 1000, "f4")
    values[20:24, 20:24] = void
    tif = write_tif(tmp_path / "dem.tif", values, 10.2, 50.2, 1 / 1200)
    with rasterio.open(tif, "r+") as file:
        file.units = ["ft"]
    made = wrfwind.convert_terrain(tif, out)
    assert (made.lowest, made.highest, made.voids_filled) == (305, 305, 16)


def test_a_zipped_hgt_gives_the_same(tmp_path, out):
    hgt = write_hgt(tmp_path, 11, -73)
    with zipfile.ZipFile(tmp_path / "N11W073.SRTMGL3.hgt.zip", "w") as archive:
        archive.write(hgt, hgt.name)
    wrfwind.convert_terrain(archive.filename, out)
    assert errors(out)[3:-3, 3:-3].max() < 0.501


def test_a_gzipped_hgt_of_one_arcsecond_is_averaged_on_request(tmp_path, out):
    steps = np.arange(3601) / 3600
    heights = np.rint(hills(12 - steps[:, None], steps - 73)).astype(">i2")
    (tmp_path / "N11W073.hgt.gz").write_bytes(gzip.compress(heights.tobytes(), 1))
    assert wrfwind.convert_terrain(tmp_path, out, arcseconds=3).tiles == [(0, 0)]
    assert errors(out)[4:-3, 4:-3].max() < 1


def _cut(path):
    path.write_bytes(path.read_bytes()[:-2000])
    return path


def _tif(folder, values, **options):
    return write_tif(folder / "a.tif", np.full((100, 100), values, "i2"), 10, 50, 0.001, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda folder: _cut(write_hgt(folder, 11, -73, np.zeros((1201, 1201)))), "1201 or 3601"),
        (
            lambda folder: write_hgt(folder, 11, -73, np.zeros((1201, 1201))).rename(folder / "guajira.hgt"),
            "like N11W073",
        ),
        (lambda folder: _cut(_tif(folder, 5)), "damaged"),
        (lambda folder: _tif(folder, 5, crs=None), "does not say where"),
        (lambda folder: _tif(folder, -4000), "the sea's surface at 0"),
        (lambda folder: _tif(folder, 0, nodata=0), "only voids"),
        (lambda folder: write_tif(folder / "a.tif", np.ones((3, 9, 9), "u1"), 10, 50, 0.1), "3 bands"),
        (
            lambda folder: write_tif(folder / "a.tif", np.ones((9, 9), "u1"), 7e5, 13e5, 90),
            "not on the earth",
        ),
        (lambda folder: folder, "holds no .hgt"),
    ],
)
def test_a_bad_tile_is_refused_and_leaves_nothing(tmp_path, cli, make, message):
    result = cli("terrain", make(tmp_path), "-o", tmp_path / "made/terrain")
    assert (result.returncode, list(tmp_path.glob("made/*"))) == (2, [])
    assert message in result.stderr


def test_an_earlier_conversion_is_replaced_and_notes_beside_it_stay(tmp_path, out, cli):
    assert "from 5 to 5 m" in cli("terrain", _tif(tmp_path, 5), "-o", out).stdout
    shutil.copy(REPOSITORY / "tests/formats/terrain-1.json", out / "terrain.json")
    (out / "notes.txt").write_text("mine")
    (out / "01201-02400.00001-01200").write_text("a tile that the new data set lacks")
    assert "from 6 to 6 m" in cli("terrain", _tif(tmp_path, 6), "-o", out).stdout
    names = {path.name for path in out.iterdir()}
    assert names == {FIRST, "index", "GEOGRID.TBL.entry", "terrain.json", "notes.txt"}


@pytest.mark.parametrize("theirs", ["index", "terrain.json", "notes.txt"])
def test_someone_elses_folder_needs_force(tmp_path, out, cli, theirs):
    out.mkdir()
    (out / theirs).write_text("mine")
    tile = _tif(out, 5)
    result = cli("terrain", tile, "-o", out)
    assert (result.returncode, (out / theirs).read_text()) == (2, "mine")
    assert "--force" in result.stderr
    assert cli("terrain", tile, "-o", out, "--force").returncode == 0
    assert (read_terrain(out).highest, tile.is_file(), (out / theirs).is_file()) == (5, True, True)


def test_a_tile_is_never_the_output(tmp_path, cli):
    tile = _tif(tmp_path, 5)
    before = tile.read_bytes()
    assert cli("terrain", tile, "-o", tile, "--force").returncode == 2
    assert tile.read_bytes() == before


def test_check_says_where_the_terrain_is_lacking(tmp_path, out):
    def problems(**changes):
        case = wrfwind.load_case(write_case(tmp_path, terrain=out, **changes))
        return [f"{one.severity}: {one.message}" for one in terrain_problems(case)]

    assert "has no index" in problems()[0]
    out.mkdir()
    (out / "index").touch()
    assert problems() == []  # another tool's data set
    shutil.copy(REPOSITORY / "tests/formats/terrain-1.json", out / "terrain.json")
    assert "missing or cut short" in problems()[0]
    (out / FIRST).write_bytes(bytes(2 * 1206**2))
    (line,) = problems()
    assert line.startswith("warning: The terrain lacks part of d02 (N11W072, N12W072 and N12W073)")
    assert problems(projection={"ref_lon": 20})[0].endswith("lies outside d02.")
