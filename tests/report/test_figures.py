"""The figures for papers: that each kind draws the right numbers, legibly."""

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.quiver import Quiver

import wrfwind
from tests.report.cases import demo_case
from tests.report.drawn import drawn_texts, lettering_faults
from wrfwind.cases.projection import map_crs
from wrfwind.cases.stations import Station
from wrfwind.report.catalogue.planning import plan_figures
from wrfwind.report.catalogue.request import FigureRequest
from wrfwind.report.figures.domains import location_map
from wrfwind.report.figures.fields import MapField, field_maps
from wrfwind.report.kinds import KINDS
from wrfwind.report.map_frame import MapFrame
from wrfwind.report.quantities import QUANTITIES

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


@pytest.fixture(scope="module")
def demo(demo_folder):
    return FigureRequest(wrfwind.load_case(demo_folder / "case.yaml"))


@pytest.fixture(scope="module")
def atlases(demo):
    return {view.model: view.monthly.isel(month=0) for view in demo.atlases}


@pytest.fixture(scope="module")
def small_case(demo_folder, tmp_path_factory):
    return demo_case(tmp_path_factory.mktemp("small"), demo_folder, forcing=None)


def first(request, kind):
    plan, _ = plan_figures(request, [kind])
    return next(iter(plan.values()))()


def meshes(figure):
    panels = [axes for axes in figure.axes if axes.get_title("left")]
    return {
        axes.get_title("left")[4:]: next(each for each in axes.collections if isinstance(each, QuadMesh))
        for axes in panels
    }


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind not in ("sections", "profiles", "time-height", "long-term")]
)
def test_every_kind_is_legible_and_marked_synthetic(demo, kind):
    figure = first(demo, kind)
    assert lettering_faults(figure) == []
    assert "idealised" in figure.get_supxlabel()


def test_sections_rise_from_the_ground(tmp_path, demo_folder):
    atlas = {"sections": [{"lat": 12.35}, {"start": [11.7, -72.7], "end": [12.3, -71.3]}]}
    (figure,) = wrfwind.case_figures(demo_case(tmp_path, demo_folder, atlas=atlas), "sections").values()
    assert lettering_faults(figure) == []
    assert figure.axes[0].get_xlim() == pytest.approx((-73, -71), abs=0.05)
    assert figure.axes[1].get_xlim()[1] == pytest.approx(166, abs=5)  # km, by the haversine formula


def test_the_models_maps_share_one_scale_and_hold_the_atlas(demo, atlases):
    drawn = meshes(first(demo, "wpd"))
    assert list(drawn) == ["YSU-d02", "MYJ-d02", "QNSE-d02", "ERA5"]
    assert len({id(mesh.norm) for mesh in drawn.values()}) == 1
    for model, mesh in drawn.items():
        np.testing.assert_array_equal(mesh.get_array(), atlases[model]["wpd_mean"].sel(height=100))


def test_window_differences_are_from_the_best_model_and_centred_on_zero(demo, atlases):
    mesh = meshes(first(demo, "window-differences"))["YSU − QNSE, d02"]
    ysu, qnse = (
        atlases[model]["diurnal_wind_speed_mean"].sel(height=10, hour=slice(13, 18)).mean("hour")
        for model in ("YSU-d02", "QNSE-d02")
    )
    np.testing.assert_allclose(mesh.get_array(), ysu - qnse, atol=1e-5)
    assert mesh.norm.vmin == -mesh.norm.vmax


def lambert_field(columns, rows, title="", wind=None):
    x, y = 20e3 * (np.arange(columns) + 40.0), 20e3 * np.arange(rows, dtype=float)
    frame = MapFrame.of_cells(map_crs("lambert", 50, 50, 0), x, y)
    lon, lat = frame.lon_lat(*np.meshgrid(x, y))
    wind = wind and tuple(np.full_like(lon, part) for part in wind)
    return frame, MapField(title, QUANTITIES["wpd_std"], lon, lat, 100 * lat, wind)


def test_arrows_turn_with_the_meridians():
    frame, field = lambert_field(40, 30, wind=(0, 5))
    (arrows,) = field_maps([field], frame, [], "").findobj(Quiver)
    lon, _ = frame.lon_lat(arrows.X, arrows.Y)
    # On a tangent cone, north turns from the y axis by the longitude times the sine of the true latitude.
    np.testing.assert_allclose(
        np.degrees(np.arctan2(-arrows.U, arrows.V)), lon * np.sin(np.radians(50)), atol=0.01
    )


@pytest.mark.parametrize(("columns", "rows", "panels"), [(60, 37, 12), (80, 15, 3), (15, 50, 5), (12, 60, 1)])
def test_grids_of_any_shape_are_legible(columns, rows, panels):
    frame, field = lambert_field(columns, rows, "September 2014")
    assert lettering_faults(field_maps([field] * panels, frame, [], "at 100 m, Shin-Hong+nudged-d02")) == []


def test_crowded_names_stay_apart_and_stay_text():
    names = ["$x^$", "<b>=1+1</b>", *(f"Mast {number}" for number in range(6))]
    stations = [
        Station(name=name, lat=54 + 0.01 * index, lon=7 + 0.02 * index) for index, name in enumerate(names)
    ]
    assert set(names) <= {text.get_text() for text, _ in drawn_texts(location_map({}, stations))}
    assert lettering_faults(location_map({}, stations)) == []


def test_the_command_writes_png_and_pdf(cli, demo_folder, tmp_path):
    result = cli("figures", demo_folder / "case.yaml", "-o", tmp_path, "--kind", "domains,records", "--json")
    starts = {path.name: path.read_bytes()[:4] for path in tmp_path.iterdir()}
    formats = {"png": b"\x89PNG", "pdf": b"%PDF"}
    assert starts == {
        f"{kind}.{suffix}": start for kind in ("domains", "records") for suffix, start in formats.items()
    }
    assert len(result.json["files"]) == 4
    assert b"/Type3" not in (tmp_path / "domains.pdf").read_bytes()


def test_before_any_run_it_draws_what_it_can_and_says_what_it_cannot(cli, demo_folder, tmp_path):
    case = demo_case(tmp_path, demo_folder, existing_runs=None, forcing=None)
    result = cli("figures", case, "-o", tmp_path / "out", "--format", "png", "--dpi", 50)
    assert {path.stem for path in (tmp_path / "out").iterdir()} == {"stations", "records", "roses", "domains"}
    assert "Left out wpd: There is no WRF output yet." in result.stderr


@pytest.mark.parametrize(
    ("options", "message", "cure"),
    [
        ("--kind tailor", "Did you mean taylor?", "--kind taylor"),
        ("--kind records --format gif", "png, pdf, svg", "--kind records --format svg"),
        ("--kind records --hours noon", "13-18", "--kind records --hours 13-18"),
        ("--kind records --hours 13-25", "0 to 23", "--kind records --hours 13-23"),
        ("--kind records --dpi 0", "30 to 1200", "--kind records --dpi 30"),
        ("--kind wpd --height 80", "10 and 100 m", "--kind wpd --height 10"),
        ("--kind wpd --model QNSE-d03", "Did you mean QNSE-d02", "--kind wpd --model QNSE-d02"),
        ("--kind domains,sections", "atlas.sections", None),  # the test of sections adds that key
    ],
)
def test_a_bad_request_writes_nothing_and_its_cure_works(cli, small_case, tmp_path, options, message, cure):
    command = ("figures", small_case, "-o", tmp_path / "out", "--dpi", 30, "--format", "png")
    result = cli(*command, *options.split())
    assert (result.returncode, (tmp_path / "out").exists()) == (2, False)
    assert message in result.stderr
    assert cure is None or cli(*command, *cure.split()).returncode == 0


def test_a_users_picture_is_replaced_only_by_force(cli, small_case, tmp_path):
    command = ("figures", small_case, "-o", tmp_path, "--kind", "records", "--dpi", 30)
    (tmp_path / "records.pdf").write_text("mine")
    assert cli(*command).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert (cli(*command, "--force").returncode, cli(*command).returncode) == (0, 0)
