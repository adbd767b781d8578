"""What other programs make of our files."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
from compliance_checker.cf import appendix_f
from compliance_checker.runner import CheckSuite, ComplianceChecker
from numpy.testing import assert_allclose
from pyproj import CRS, Transformer

from tests.postproc import synthetic
from tests.postproc.era5.test_era5 import reanalysis
from tests.postproc.synthetic import hours, speed, write_wrfout
from wrfwind import export_atlas, make_atlas

TIMES = hours(29 * 24, 48)


@pytest.fixture(scope="module", params=[*synthetic.MAPS, "ERA5"])
def written(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("atlas")
    if request.param == "ERA5":
        reanalysis().to_netcdf(folder / "in.nc")
    else:
        pattern = lambda lat, lon: synthetic.terrain(lat, lon) / 300  # noqa: E731
        write_wrfout(folder / "in.nc", TIMES, projection=request.param, gain=pattern)
    sections = [{"lat": synthetic.MAPS[request.param][2][0]}] if request.param != "ERA5" else None
    with make_atlas(
        folder / "in.nc", folder / "a.nc", heights=[10, 100], turbine="V117-3.45", sections=sections
    ) as a:
        return folder / "a.nc", a.load()


@pytest.fixture
def complaints(tmp_path, monkeypatch):
    # The checker's own table lacks a comma here, so that it asks every Mercator file for an attribute named
    # after each letter of longitude_of_projection_origin. With the comma, it asks for that attribute.
    CheckSuite.load_all_available_checkers()
    for table in (appendix_f.grid_mapping_dict16, appendix_f.grid_mapping_dict17):
        monkeypatch.setitem(table, "mercator", [("longitude_of_projection_origin",), *table["mercator"][1:]])

    def check(path):
        report = tmp_path / "report.json"
        ComplianceChecker.run_checker(str(path), ["cf:1.10"], 0, "strict", None, None, str(report), "json")
        results = json.loads(report.read_text())["cf:1.10"]["all_priorities"]
        assert len(results) > 15
        return [message for result in results for message in result["msgs"]]

    return check


def test_atlases_and_their_exports_follow_cf(written, complaints, tmp_path):
    path, _ = written
    assert complaints(path) == []
    for number, options in enumerate([{"by": "season"}, {"hours": (13, 18), "minus": path}]):
        export_atlas(path, tmp_path / f"{number}.nc", **options)
        assert complaints(tmp_path / f"{number}.nc") == []


def test_the_grid_mapping_leads_to_the_cells(written):
    _, atlas = written
    for attributes in (atlas["crs"].attrs, {k: v for k, v in atlas["crs"].attrs.items() if k != "crs_wkt"}):
        to_degrees = Transformer.from_crs(CRS.from_cf(attributes), "+proj=longlat +R=6370000", always_xy=True)
        lon, lat = to_degrees.transform(*np.meshgrid(atlas["west_east"], atlas["south_north"]))
        assert_allclose(lat, atlas["lat"], atol=1e-4)
        assert_allclose((lon - atlas["lon"] + 180) % 360, 180, atol=1e-4)


def test_a_geotiff_lands_on_wgs_84_where_the_cells_are(written, cli, tmp_path):
    path, atlas = written
    assert cli("export", path, "-o", tmp_path / "map.tif", "--heights", 100).returncode == 0
    with rasterio.open(tmp_path / "map.tif") as image:
        x, y = rasterio.warp.transform(
            "EPSG:4326", image.crs, atlas["lon"].values.flat, atlas["lat"].values.flat
        )
        found = [values[0] for values in image.sample(zip(x, y, strict=True))]
        assert (image.descriptions[0], image.units[0]) == ("wpd_mean 2014-06 100 m", "W m-2")
        if image.shape == atlas["lat"].shape:
            assert_allclose(
                np.array(rasterio.transform.rowcol(image.transform, x, y, op=np.positive)) % 1, 0.5, atol=0.01
            )
    assert_allclose(found, atlas["wpd_mean"][0, 1].values.ravel())


def test_csv_at_a_point_and_wrong_requests(cli, refused, tmp_path):
    path = tmp_path / "a.nc"
    make_atlas(write_wrfout(tmp_path / "wrfout", TIMES), path).close()

    def table(*options):
        assert (
            cli("export", path, "-o", tmp_path / "p.csv", "--point", "12.1,-72.1", *options).returncode == 0
        )
        return pd.read_csv(tmp_path / "p.csv")

    speeds = np.array([speed(time, 100) for time in TIMES])
    assert table()["month"].tolist() == ["2014-06", "2014-07"]
    assert_allclose(table("--by", "year")["wind_speed_std"], speeds.std(), rtol=1e-5)
    cycle = table("--months", "2014-07", "--variables", "diurnal_wind_speed_mean")
    assert_allclose(cycle["diurnal_wind_speed_mean"], speeds[24:], rtol=1e-5)
    assert "wpd_mean" in refused("export", path, "--variables", "wpd_men")
    assert "2014-06" in refused("export", path, "--months", "2015-01")
    assert "outside" in refused("export", path, "--point", "0,0", name="p.csv")
    assert "not an atlas" in refused("export", tmp_path / "wrfout")
