"""Resource grids, opened by windkit and PyWake themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

from tests.long_term.runs import GAIN
from tests.postproc.synthetic import hours, write_wrfout
from wrfwind import DataWarning, InputError, export_atlas, make_atlas
from wrfwind.postproc.atlas.exports import cell_index

UTM_19N = 32619


def in_the_atlas(atlas, name, x, y, epsg=UTM_19N):
    lon, lat = Transformer.from_crs(epsg, 4326, always_xy=True).transform(float(x), float(y))
    return atlas[name].sel(height=100).isel(cell_index(atlas, lat, lon)).values


@pytest.mark.parametrize(
    ("name", "options", "close"), [("a.wrg", {}, 0.02), ("a.nc", {"tool": "windkit"}, 1e-3)]
)
def test_windkit_finds_the_atlass_wind_at_each_point(chosen_atlas, tmp_path, name, options, close):
    import windkit

    for _ in range(2):  # a product may be made again
        export_atlas(chosen_atlas, tmp_path / name, heights=100, epsg=UTM_19N, **options)
    climate = windkit.read_wwc(tmp_path / name, **({} if options else {"crs": UTM_19N}))
    assert windkit.spatial.get_crs(climate).to_epsg() == UTM_19N
    assert (np.diff(climate["west_east"]) == 9000).all() and climate["A"].size >= 12 * 20
    speed = windkit.mean_wind_speed(climate).squeeze("height")
    power = windkit.mean_power_density(climate, air_density=1.19).squeeze("height")
    for x in climate["west_east"].values:
        for y in climate["south_north"].values:
            here = {"west_east": x, "south_north": y}
            expected = [in_the_atlas(chosen_atlas, f"{n}_long_term", x, y) for n in ("wind_speed", "wpd")]
            assert_allclose([speed.sel(here), power.sel(here)], expected, close)
            rose = in_the_atlas(chosen_atlas, "sector_frequency_long_term", x, y)
            assert_allclose(climate["wdfreq"].sel(here).squeeze(), rose, atol=1e-3)
            assert_allclose(climate["site_elev"].sel(here), in_terrain(chosen_atlas, x, y), atol=0.5)
    assert "SYNTHETIC" in (tmp_path / name).read_text("latin-1") or "synthetic" in climate.attrs


def in_terrain(atlas, x, y):
    return in_the_atlas(
        atlas.assign(ground=atlas["terrain"].expand_dims(height=atlas["height"])), "ground", x, y
    )


@pytest.mark.parametrize("heights", [[100], [10, 100]])
def test_pywake_gets_the_energy_of_the_whole_record(chosen_atlas, three_years, tmp_path, heights):
    from py_wake import NOJ
    from py_wake.examples.data.hornsrev1 import V80
    from py_wake.site import XRSite

    epsg = export_atlas(chosen_atlas, tmp_path / "site.nc", tool="pywake", heights=heights).attrs["epsg"]
    site, turbine = XRSite.load(tmp_path / "site.nc"), V80()
    x, y = site.ds["x"].values[2], site.ds["y"].values[1]
    gain = in_the_atlas(chosen_atlas, "wind_speed_long_term", x, y, epsg) / three_years["speed"].mean()
    assert np.abs(GAIN - gain).min() < 0.002
    energy = NOJ(site, turbine)([x], [y], h=[100], TI=0.1).aep().sum()
    speeds = gain * three_years["speed"].to_numpy()
    assert float(energy) == pytest.approx(
        8760e-9 * (turbine.power(speeds) * (speeds < 25.5)).mean(), rel=0.03
    )


@pytest.mark.parametrize("projection", ["mercator", "lambert", "polar", "rotated"])
def test_a_plain_atlas_keeps_its_power_and_its_places_on_any_projection(projection, tmp_path):
    import windkit

    file = write_wrfout(
        tmp_path / "wrfout_d01", hours(0, 24), projection=projection, gain=lambda lat, _: lat / lat.mean()
    )
    atlas = make_atlas(file)
    with pytest.warns(DataWarning, match="not of the long term"):
        epsg = export_atlas(atlas, tmp_path / "site.nc", tool="windkit").attrs["epsg"]
    power = windkit.mean_power_density(windkit.read_wwc(tmp_path / "site.nc"), air_density=1.19).squeeze(
        "height"
    )
    for corner in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        here = power.isel(south_north=corner[0], west_east=corner[1])
        expected = in_the_atlas(atlas, "wpd_mean", here["west_east"], here["south_north"], epsg)
        assert_allclose(here, expected[0], 1e-3)


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("a.wrg", {}, "holds one height"),
        ("a.wrg", {"heights": 100, "epsg": 4326}, "not in metres"),
        ("a.wrg", {"heights": 100, "epsg": 32632}, "stretches distances"),
        ("a.wrg", {"heights": 100, "by": "season"}, "Leave out every option"),
        ("a.tif", {"tool": "pywake"}, "writes netCDF"),
        ("a.nc", {"tool": "wasp"}, "Choose from windkit, pywake"),
    ],
)
def test_what_no_tool_could_use_is_refused(chosen_atlas, tmp_path, name, options, said):
    with pytest.raises(InputError, match=said):
        export_atlas(chosen_atlas, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
