import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import SMALL_CASE, write_case
from wrfwind import InputError, init_case, load_case
from wrfwind.cases.builds import program, source_folder
from wrfwind.cases.geometry import BOUNDARY_CELLS, grids
from wrfwind.cases.matrix import runs
from wrfwind.cases.model import Case
from wrfwind.cases.ranks import decomposition, usable_rank_counts
from wrfwind.templates.rendering import render_run

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

PROJECTIONS = {
    "mercator across the date line": ("mercator", -17, 179, {}),
    "lambert south": ("lambert", -40, -65, {"truelat1": -30, "truelat2": -60}),
    "lambert off centre": ("lambert", 55, 8, {"stand_lon": 20, "ref_x": 10, "ref_y": 5.5}),
    "polar north": ("polar", 75, -40, {"truelat1": 60, "stand_lon": -100}),
    "polar south": ("polar", -78, 166, {"truelat1": -71, "stand_lon": 0}),
    "lat-lon": ("lat-lon", 12, -179, {}),
    "rotated north": ("lat-lon", 52, 12, {"pole_lat": 40, "pole_lon": 180, "stand_lon": -10}),
    "rotated south": ("lat-lon", -35, 140, {"pole_lat": 55, "pole_lon": 0, "stand_lon": 40}),
}


def case_on(name, nest=None):
    map_proj, lat, lon, terms = PROJECTIONS[name]
    projection = {"map_proj": map_proj, "ref_lat": lat, "ref_lon": lon, **terms}
    dx = 0.1 if map_proj == "lat-lon" else 9000
    nest = nest or {"ratio": 4, "i_parent_start": 12, "j_parent_start": 9, "e_we": 41, "e_sn": 33}
    domains = [{"dx": dx, "e_we": 50, "e_sn": 41}, nest]
    return Case(format=1, projection=projection, domains=domains, months=["2014-06"])


def assert_lies_where_geogrid_put_it(grid, geo_em):
    with netCDF4.Dataset(geo_em) as file:
        expected = np.column_stack([file.corner_lats[:4], file.corner_lons[:4]])
    assert np.abs((np.array(grid.corners()) - expected + 180) % 360 - 180).max() < 0.002


def test_corners_of_the_sample_experiment(guajira):
    for grid in grids(load_case(SMALL_CASE)):
        assert_lies_where_geogrid_put_it(grid, guajira / f"inputs/geo_em.{grid.name}.nc")


@pytest.mark.parametrize(("name", "count"), [("salem_lambert", 3), ("salem_mercator", 4)])
def test_corners_of_imported_namelists(public, tmp_path, name, count):
    folder = public / "geo_em" / name
    domains = grids(load_case(init_case(tmp_path / "case.yaml", namelists=[folder / "namelist.wps"])))
    assert len(domains) == count
    for grid in domains:
        assert_lies_where_geogrid_put_it(grid, folder / f"geo_em.{grid.name}.nc")


def test_corners_of_a_latitude_longitude_grid(public):
    projection = {"map_proj": "lat-lon", "ref_lat": 46, "ref_lon": 6, "stand_lon": 6}
    case = Case(format=1, projection=projection, domains=[{"dx": 0.27, "e_we": 190, "e_sn": 166}])
    assert_lies_where_geogrid_put_it(grids(case)[0], public / "geo_em/salem_latlon/geo_em.d01.nc")


@pytest.mark.real_wrf
@pytest.mark.parametrize("name", PROJECTIONS)
def test_every_projection_against_real_geogrid(real_builds, guajira, tmp_path, name):
    case = case_on(name)
    (tmp_path / "namelist.wps").write_text(render_run(runs(case)[0])["namelist.wps"])
    (tmp_path / "GEOGRID.TBL").symlink_to(source_folder(real_builds[1]) / "geogrid/GEOGRID.TBL.ARW")
    shutil.unpack_archive(guajira / "inputs/geog.tar.gz", tmp_path)
    subprocess.run([program(real_builds[1], "geogrid")], cwd=tmp_path, check=True, capture_output=True)
    for grid in grids(case):
        assert_lies_where_geogrid_put_it(grid, tmp_path / f"geo_em.{grid.name}.nc")


def test_polar_distance_from_the_pole_has_its_closed_form():
    # Snyder (1987), equation 21-33 on a sphere: rho = R (1 + sin truelat) tan(45 - lat / 2).
    projection = {"map_proj": "polar", "ref_lat": 90, "ref_lon": 0, "truelat1": 60}
    (grid,) = grids(Case(format=1, projection=projection, domains=[{"dx": 50_000, "e_we": 42, "e_sn": 42}]))
    rho = np.hypot(20, 20) * 50_000
    lat = 90 - 2 * np.degrees(np.arctan(rho / (6_370_000 * (1 + np.sin(np.radians(60))))))
    assert np.allclose(grid.corners(), [[lat, -45], [lat, -135], [lat, 135], [lat, 45]])
    assert grid.bounds()[1:] == (90, -180, 180)


@given(
    st.sampled_from(list(PROJECTIONS)),
    st.floats(15, 33),
    st.floats(14, 25),
    st.floats(0.05, 0.4),
    st.integers(2, 5),
)
def test_a_nest_found_for_a_box_is_valid_and_holds_it(name, i, j, half, ratio):
    lat, lon = map(float, grids(case_on(name))[0].position(i, j))
    box = {"south": lat - half, "north": lat + half, "west": (lon - half) % 360, "east": (lon + half) % 360}
    nest = grids(case_on(name, {"ratio": ratio, "box": box}))[1]
    assert (nest.e_we - 1) % ratio == 0
    assert (nest.e_sn - 1) % ratio == 0
    insets = [nest.cells_from_edge(lat + up, lon + right) for up in (-half, half) for right in (-half, half)]
    assert BOUNDARY_CELLS - 1e-6 <= min(insets) < BOUNDARY_CELLS + ratio + 1


def test_bounds_across_the_date_line_run_past_180():
    _, _, west, east = grids(case_on("mercator across the date line"))[0].bounds()
    assert 176 < west < 180 < east < 182


def test_a_nest_takes_a_box_or_indices_but_not_both(tmp_path):
    nest = {"box": {"south": 11, "north": 12, "west": -73, "east": -72}, "e_we": 73}
    with pytest.raises(InputError, match=r"line \d+ .*d02 cannot take e_we"):
        grids(load_case(write_case(tmp_path, domains=[{"dx": 9000, "e_we": 69, "e_sn": 41}, nest])))


def test_rank_counts_follow_wrfs_decomposition():
    assert [decomposition(n) for n in (5, 12, 36)] == [(1, 5), (3, 4), (6, 6)]
    # Real WRF ran this grid on 2 ranks and refused 5, since 41 // 5 is under 10.
    assert usable_rank_counts(grids(load_case(SMALL_CASE)), 100) == [1, 2, 3, 4, 6, 8, 9, 12, 16]
