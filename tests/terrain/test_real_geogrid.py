"""Real geogrid on converted terrain, against the surface from which the tiles were cut."""

import shutil
import subprocess

import netCDF4
import numpy as np
import pytest

import wrfwind
from tests.forcing.running import new_stage, run_program
from tests.support import write_case
from tests.terrain.tiles import cell_centres, hills, srtm_points, write_hgt, write_tif
from wrfwind.cases.builds import program
from wrfwind.cases.geometry import grids
from wrfwind.cases.matrix import runs
from wrfwind.forcing.wps import prepare_geogrid

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]


@pytest.fixture
def geogrid(real_builds, guajira, tmp_path):
    """Latitude, longitude and height of d02's cells. Without smoothing, a height is its cell's mean."""
    subprocess.run(["tar", "-xf", guajira / "inputs/geog.tar.gz", "-C", tmp_path], check=True)

    def heights(terrain, smooth=False, **changes):
        (run,) = runs(wrfwind.load_case(write_case(tmp_path, terrain=terrain, schemes=["YSU"], **changes)))
        shutil.rmtree(tmp_path / "geogrid", ignore_errors=True)
        folder = new_stage(run, tmp_path / "geogrid")
        (folder / "geog").symlink_to(tmp_path / "geog")
        prepare_geogrid(run, folder, real_builds[1])
        table = folder / "GEOGRID.TBL"
        if not smooth:
            table.write_text(table.read_text().replace("smooth_option", "# smooth_option"))
        run_program(program(real_builds[1], "geogrid"), folder)
        assert "Successful completion" in (folder / "geogrid.out").read_text()
        with netCDF4.Dataset(folder / "geo_em.d02.nc") as file:
            return *grids(run.case)[1].lat_lon(), np.asarray(file["HGT_M"][0])

    return heights


def cell_means(lat, lon):
    offsets = (np.arange(9) - 4) / 9
    dlat, dlon = np.gradient(lat, axis=0), np.gradient(lon, axis=1)
    return np.mean([hills(lat + y * dlat, lon + x * dlon) for y in offsets for x in offsets], axis=0)


def inside(lat, lon, south, north, west, east, margin=0.03):
    within = (lat > south + margin) & (lat < north - margin) & (lon > west + margin) & (lon < east - margin)
    within[[0, -1]] = within[:, [0, -1]] = False  # geogrid averages only the inner half of a rim cell
    return within


def report(name, error):
    rms, worst = np.sqrt(np.mean(error**2)), np.abs(error).max()
    print(f"{name}: {error.size} cells, rms {rms:.2f} m, at most {worst:.2f} m")
    return worst


def test_hgt_with_voids_and_a_missing_sea_tile(geogrid, tmp_path):
    for south, west in ((11, -73), (11, -72), (12, -72)):
        heights = hills(*srtm_points(south, west))
        heights[np.random.default_rng(0).random(heights.shape) < 0.01] = heights[200:230, 500:530] = -32768
        write_hgt(tmp_path, south, west, heights)
    terrain = tmp_path / "relieve de $(Guajira) ñ"
    wrfwind.convert_terrain(sorted(tmp_path.glob("*.hgt")), terrain)
    own_resolutions = {"wps": {"geogrid": {"geog_data_res": "gmted2010_30s+default"}}}
    lat, lon, ours = geogrid(terrain, namelist=own_resolutions)
    covered = inside(lat, lon, 11, 12, -73, -71) | inside(lat, lon, 11, 13, -72, -71)
    assert report("hgt", (ours - cell_means(lat, lon))[covered]) < 10
    sea, stock = inside(lat, lon, 12, 13, -73, -72), geogrid(None)[2]
    assert sea.sum() > 300
    np.testing.assert_array_equal(ours[sea], stock[sea])
    smoothed = geogrid(terrain, smooth=True)[2]
    assert 0 < report("smoothing", (smoothed - ours)[inside(lat, lon, 11, 12, -73, -71, 0.1)]) < 30


def test_projected_geotiff_with_voids(geogrid, tmp_path):
    place = (730_000, 1_380_000, 90)
    heights = hills(*cell_centres(*place, 1100, "EPSG:32618")).astype("f4")
    heights[500:520, 500:520] = -9999
    wrfwind.convert_terrain(
        write_tif(tmp_path / "utm.tif", heights, *place, "EPSG:32618", nodata=-9999), tmp_path / "t"
    )
    lat, lon, ours = geogrid(tmp_path / "t")
    assert report("GeoTIFF", (ours - cell_means(lat, lon))[inside(lat, lon, 11.6, 12.45, -72.88, -72)]) < 10


def test_a_coast_without_data_over_the_sea(geogrid, tmp_path):
    lat, lon = cell_centres(-73, 13, 1 / 1200, 2400)
    heights = np.where(lon < -72.5, -32768, np.where(lon < -72.498, 0, 300)).astype("i2")
    tif = write_tif(tmp_path / "cliff.tif", heights, -73, 13, 1 / 1200, nodata=-32768)
    wrfwind.convert_terrain(tif, tmp_path / "t", sea=True)
    lat, lon, ours = geogrid(tmp_path / "t")
    land_fraction = np.clip((lon + 72.498) / np.gradient(lon, axis=1) + 0.5, 0, 1)
    assert report("coast", (ours - 300 * land_fraction)[inside(lat, lon, 11, 13, -73, -71)]) < 10
