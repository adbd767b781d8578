"""Each layer beside a plain calculation from the same files, which uses nothing of wrfwind."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from scipy import stats

from tests.postproc.synthetic import FACES, LEVELS, hours, write_wrfout
from tests.support import REPOSITORY, write_case
from wrfwind import InputError, export_atlas, make_archive, make_atlas, render_case
from wrfwind.wind.extremes import return_level

CLASSES = ["very_unstable", "unstable", "neutral", "stable", "very_stable"]


def write_weather(folder, seed=0, scheme=5, **options):
    """Two files of random winds and fluxes, of which the second crosses into July."""
    random = np.random.default_rng(seed)

    def change(fields):
        flat, aloft = fields["T2"].shape, fields["T"].shape
        for name in ("U", "V", "U10", "V10"):
            fields[name] = fields[name] + random.normal(0, 4, fields[name].shape)
        fields["PH"] = fields["PH"] * random.uniform(-2, 2, (flat[0], 1, *flat[1:]))
        fields |= {"PBLH": random.uniform(50, 2000, flat), "UST": random.uniform(0.1, 0.8, flat)}
        fields |= {"HFX": random.normal(0, 60, flat), "QKE": random.uniform(0, 3, aloft)}

    for number, times in enumerate((hours(700, 14), hours(714, 16))):
        path = folder / f"wrfout_d01_{number}"
        write_wrfout(path, times, change=change, attributes={"BL_PBL_PHYSICS": scheme}, **options)
    return folder


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return write_weather(tmp_path_factory.mktemp("weather"), projection="lambert")


@pytest.fixture(scope="module")
def wrf(run):
    """The fields on (time, level, y, x), with the 10 m wind as the lowest level of z, u and v."""
    files = [netCDF4.Dataset(path) for path in sorted(run.glob("wrfout*"))]
    names = set(files[0].variables) - {"Times"}
    fields = {name: np.concatenate([file[name][:].data for file in files]).astype(float) for name in names}
    for file in files:
        file.close()
    faces, u, v = (fields["PH"] + fields["PHB"]) / 9.81, fields["U"], fields["V"]
    aloft = {"z": (faces[:, 1:] + faces[:, :-1]) / 2 - fields["HGT"][:, None]}
    aloft |= {"u": (u[..., 1:] + u[..., :-1]) / 2, "v": (v[:, :, 1:] + v[:, :, :-1]) / 2}
    low = {"z": 10 + 0 * fields["U10"], "u": fields["U10"], "v": fields["V10"]}
    return fields | {name: np.concatenate([low[name][:, None], aloft[name]], axis=1) for name in low}


@pytest.fixture(scope="module")
def monthly(run):
    with pytest.warns(match="only the highest speed of each month"):
        return make_atlas(run, heights=[10, 80, 150], layers="all", rotor_diameter=100, utc_offset=2)


@pytest.fixture(scope="module")
def merged(monthly):
    with pytest.warns(match="extremes"):
        return export_atlas(monthly, by="all").isel(period=0)


def by_column(function, *fields):
    columns = [np.moveaxis(field, 1, -1) for field in fields]
    return np.vectorize(function, signature=",".join(["(n)"] * len(fields)) + "->()")(*columns)


def at(height, z, values):
    return by_column(lambda z, values: np.interp(np.log(height), np.log(z), values), z, values)


def test_stability_classes(wrf, merged):
    density = wrf["PSFC"] / (287 * wrf["T2"])
    length = -density * 1004.5 * wrf["T2"] * wrf["UST"] ** 3 / (0.4 * 9.81 * wrf["HFX"])
    spans = [(-200, 0), (-500, -200), None, (200, 500), (0, 200)]
    for name, span in zip(CLASSES, spans, strict=True):
        inside = (span[0] < length) & (length < span[1]) if span else np.abs(length) > 500
        assert inside.mean() > 0.05
        np.testing.assert_allclose(merged[f"{name}_frequency"], inside.mean(axis=0), atol=1e-6)


def test_boundary_layer_height(wrf, monthly, merged):
    np.testing.assert_allclose(merged["pblh_mean"], wrf["PBLH"].mean(axis=0), rtol=1e-6)
    np.testing.assert_allclose(monthly["pblh_mean"][1], wrf["PBLH"][20:].mean(axis=0), rtol=1e-6)
    # Frames 1 and 25 are at 05:00 UTC, in different months.
    expected = wrf["PBLH"][[1, 25]].mean(axis=0)
    np.testing.assert_allclose(merged["diurnal_pblh_mean"].sel(hour=7), expected, rtol=1e-6)


def test_mynn_keeps_twice_the_tke(wrf, merged):
    expected = by_column(lambda z, qke: np.interp(80, z, qke / 2), wrf["z"][:, 1:], wrf["QKE"])
    np.testing.assert_allclose(merged["tke_mean"].sel(height=80), expected.mean(axis=0), rtol=1e-4)


def test_jets(wrf, merged):
    def jet(z, speed, part):
        heights = np.array([20, *z[(z > 20) & (z < 500)], 500])
        speed = np.interp(np.log(heights), np.log(z), speed)
        core = speed.argmax()
        found = max(speed[: core + 1].min(), speed[core:].min()) <= 0.8 * speed[core]
        return (heights, speed)[part][core] if found else np.nan

    speed = np.hypot(wrf["u"], wrf["v"])
    height, peak = (by_column(lambda z, v, n=n: jet(z, v, n), wrf["z"], speed) for n in (0, 1))
    assert 0.1 < np.isfinite(height).mean() < 0.9
    np.testing.assert_allclose(merged["jet_frequency"], np.isfinite(height).mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(merged["jet_height_mean"], np.nanmean(height, axis=0), rtol=1e-4)
    np.testing.assert_allclose(merged["jet_speed_mean"], np.nanmean(peak, axis=0), rtol=1e-4)


def test_veer_is_the_change_of_the_meteorological_direction(wrf, merged):
    low, high = (
        np.degrees(np.arctan2(-at(z, wrf["z"], wrf["u"]), -at(z, wrf["z"], wrf["v"]))) for z in (30, 130)
    )
    turn = (high - low + 180) % 360 - 180
    np.testing.assert_allclose(merged["veer_mean"].sel(height=80), turn.mean(axis=0), atol=0.01)
    np.testing.assert_allclose(merged["veer_absolute_mean"].sel(height=80), abs(turn).mean(axis=0), atol=0.01)
    assert merged["veer_mean"].sel(height=10).isnull().all()


def test_highest_speed_survives_blocks_and_the_cache(run, wrf, merged, tmp_path, monkeypatch):
    expected = at(150, wrf["z"], np.hypot(wrf["u"], wrf["v"])).max(axis=0)
    np.testing.assert_allclose(merged["wind_speed_max"].sel(height=150), expected, rtol=1e-4)
    monkeypatch.setattr("wrfwind.postproc.workers.LEAST_CELLS", 300)
    options = {"heights": [10, 80, 150], "layers": "all", "rotor_diameter": 100, "utc_offset": 2}
    make_atlas(run, until="2014-06-30 12:00", keep=tmp_path, **options)
    again = export_atlas(make_atlas(run, keep=tmp_path, workers=2, **options), by="all").isel(period=0)
    xr.testing.assert_allclose(again.drop_attrs(), merged.drop_attrs(), atol=1e-4)


def test_an_archive_gives_the_tke_of_its_wrfout(run, monthly, tmp_path):
    atlas = make_atlas(make_archive(run, tmp_path / "a", heights=[80, 150]), heights=[10, 80], layers="tke")
    np.testing.assert_allclose(atlas["tke_mean"], monthly["tke_mean"].sel(height=[10, 80]), rtol=0.02)


def test_a_first_frame_without_physics_does_not_count(tmp_path):
    def change(fields):
        fields["PBLH"] = np.array([0.0, 600, 800])[:, None, None] + 0 * fields["T2"]

    started = {"SIMULATION_START_DATE": "2014-06-01_00:00:00"}
    path = write_wrfout(
        tmp_path / "wrfout_d01", hours(0, 3), change=change, attributes=started, drop=["XTIME"]
    )
    atlas = make_atlas(path, layers="pblh")
    assert (atlas["frames"], atlas["pblh_frames"]) == (3, 2)
    assert (atlas["pblh_mean"] == 700).all()


def test_exports_hold_the_layers(monthly, tmp_path):
    export_atlas(
        monthly, tmp_path / "jets.tif", variables=["jet_frequency", "tke_mean"], heights=80, by="all"
    )
    with rasterio.open(tmp_path / "jets.tif") as image:
        assert image.descriptions == ("jet_frequency all", "tke_mean all 80 m")
    place = float(monthly["lat"][2, 3]), float(monthly["lon"][2, 3])
    export_atlas(monthly, tmp_path / "cell.csv", point=place)
    table = pd.read_csv(tmp_path / "cell.csv").query("height == 80")
    for name in ("pblh_mean", "stable_frequency", "jet_height_mean", "veer_mean", "wind_speed_max"):
        np.testing.assert_allclose(table[name], monthly.sel(height=80)[name][:, 2, 3], rtol=1e-5)
    assert (export_atlas(monthly, minus=monthly)["pblh_mean"] == 0).all()


def test_an_atlas_without_layers_has_none_and_the_same_wind(run, monthly):
    plain = make_atlas(run, heights=[10, 80, 150], utc_offset=2)
    assert "pblh_mean" not in plain
    assert [each.attrs["wrfwind_atlas_format"] for each in (plain, monthly)] == [1, 2]
    xr.testing.assert_equal(plain, monthly[list(plain.data_vars)])


def low_levels(fields):
    fields["PHB"] = fields["PHB"] - 9.81 * 0.8 * FACES[:, None, None]


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        ("stability", "no RMOL, and no UST or HFX"),
        ("pblh", "no PBLH"),
        ("tke", "YSU has none"),
        ("jets", f"up to 500 m, but the levels end at {0.2 * LEVELS[-1]:.0f} m"),
        ("veer", "up to 210 m"),
        ("extremes", "2014-06-01 00:00 to 2014-06-01 01:00 has 0 such years"),
        ("jet", "jets"),
    ],
)
def test_a_named_layer_is_refused_and_all_leaves_it_out(layer, words, tmp_path, refused):
    path = write_wrfout(tmp_path / "wrfout_d01", hours(0, 2), change=low_levels)
    assert words in refused("atlas", path, "--layers", layer, "--heights", "150")
    if layer != "jet":
        assert words in make_atlas(path, layers="all", heights=150).attrs["notes"]


def test_the_50_year_wind_at_horns_rev(public):
    files = sorted((public / "reanalysis_point").glob("era5_hornsrev*"))
    era5 = xr.concat([xr.load_dataset(file) for file in files], "time").isel(time=slice(None, None, 3))
    atlas = make_atlas(era5, layers="extremes")
    cell = era5.sel(latitude=atlas["lat"].values[0, 0], longitude=atlas["lon"].values[0, 0], method="nearest")
    maxima = np.hypot(cell["u100"], cell["v100"]).groupby("time.year").max().values.astype(float)
    mean, spread = stats.lmoment(maxima, [1, 2])
    scale = spread / np.log(2)
    expected = stats.gumbel_r(mean - stats.gumbel_r.mean() * scale, scale).isf(1 / 50)
    assert atlas["extreme_years"] == 12
    assert atlas["wind_speed_50_year"][0, 0, 0] == pytest.approx(expected, rel=1e-5)
    with pytest.raises(InputError, match="has 9 such years"):
        make_atlas(era5, layers="extremes", until="2006-07-01")


@pytest.mark.parametrize("years", [10, 30])
def test_the_return_level_is_unbiased_and_its_error_is_its_scatter(years):
    truth = stats.gumbel_r(24, 2.5)
    level, error = return_level(truth.rvs((years, 20_000), random_state=years))
    assert level.mean() == pytest.approx(truth.isf(1 / 50), abs=0.06)
    assert error.mean() == pytest.approx(level.std(), rel=0.03)


@pytest.mark.parametrize(
    ("layers", "is_kept"), [([], False), (["pblh"], False), (["tke"], True), (["all"], True)]
)
def test_trimmed_output_keeps_tke_for_its_layer(layers, is_kept, tmp_path):
    render_case(write_case(tmp_path, trim_output=True, atlas={"layers": layers}), tmp_path / "out")
    dropped = next((tmp_path / "out").rglob("iofields.txt")).read_text()
    assert [name in dropped for name in ("TKE_PBL", "QKE", "EL_PBL")] == [not is_kept, not is_kept, True]


def test_the_stored_sample_with_layers_opens_whole(run):
    """The sample is of the same synthetic weather as `run`."""
    layers = ["stability", "pblh", "tke", "jets", "veer"]
    stored = export_atlas(REPOSITORY / "tests/formats/atlas-2-layers.nc", by="all")
    fresh = export_atlas(make_atlas(run, layers=layers), by="all")
    assert {"pblh_mean", "tke_mean"} <= set(stored.data_vars)
    for name in set(stored.data_vars) - {"crs"}:
        xr.testing.assert_allclose(stored[name], fresh[name], rtol=1e-4)
