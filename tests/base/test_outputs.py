"""The guard for outputs, and the recognition of what releases wrote."""

import os
import shutil

import pytest

from tests.support import REPOSITORY
from wrfwind import InputError
from wrfwind.base import products
from wrfwind.base.outputs import FOLDER, Output, guard_outputs

SAMPLES = REPOSITORY / "tests/formats/products-1"
TABLES = ("coverage", "diurnal", "ranking", "scores", "weibull", "windows", "wins")
RELEASED = {
    "../atlas-1.nc": {"ATLAS"},
    **dict.fromkeys(["export.nc", "export.tif", "point.csv"], frozenset({"EXPORT"})),
    **dict.fromkeys(["series.csv", "series-of-files.csv"], frozenset({"SERIES"})),
    **dict.fromkeys(["series.tab", "site.tab"], frozenset({"SERIES", "WIND_CLIMATE"})),
    "duration.csv": {"DURATION_CURVES"},
    "record.csv": {"CLEANED_RECORD"},
    "reference-year.csv": {"REFERENCE_YEAR"},
    **{name: {"SCORES"} for name in ["validation.json", "validation.tex", *(f"{t}.csv" for t in TABLES)]},
    "report.html": {"REPORT"},
    "site.html": {"SITE_PAGE"},
    **{f"records.{suffix}": {"FIGURE"} for suffix in ("png", "pdf", "svg")},
}


def recognised_as(path):
    kinds = {name: each for name, each in vars(products).items() if isinstance(each, products.Product)}
    return {name for name, product in kinds.items() if product.is_in(path)}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_product_is_recognised_as_its_own_kind_alone(name):
    assert recognised_as(SAMPLES / name) == RELEASED[name]


def test_no_file_of_other_people_is_taken_for_ours(public, guajira):
    paths = [path for folder in (public, guajira) for path in folder.rglob("*") if path.is_file()]
    assert len(paths) > 300
    assert {path.name: kinds for path in paths if (kinds := recognised_as(path))} == {}


@pytest.mark.parametrize(
    "row", ["2014-06-15T06:00:00Z,3.60,122", "2014-06-15T06:00:00Z,3.6,122.0", "2014-06-15 06:00,3.6,122"]
)
def test_a_users_record_with_our_headings_is_still_theirs(tmp_path, row):
    (tmp_path / "mast.csv").write_text(f"time,wind_speed_m_s,wind_direction_deg\n{row}\n")
    assert recognised_as(tmp_path / "mast.csv") == set()


def test_a_figure_that_the_user_drew_is_theirs(tmp_path):
    from matplotlib.figure import Figure

    for suffix in ("png", "pdf", "svg"):
        Figure().savefig(tmp_path / f"mine.{suffix}")
        assert recognised_as(tmp_path / f"mine.{suffix}") == set()


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_under_another_name_is_not_replaced_even_by_force(tmp_path, link):
    shutil.copy(SAMPLES / "series.csv", tmp_path / "in.csv")
    link(tmp_path / "in.csv", tmp_path / "out.csv")
    with pytest.raises(InputError, match="one of the inputs"):
        guard_outputs([Output("-o", tmp_path / "out.csv", products.SERIES)], [tmp_path / "i*.csv"], True)


def test_in_an_input_folder_only_our_own_product_is_replaced(tmp_path):
    for name in ("series.csv", "record.csv"):
        shutil.copy(SAMPLES / name, tmp_path)
    guard_outputs([Output("-o", tmp_path / "series.csv", products.SERIES)], [tmp_path])
    for product in (products.SERIES, products.CLEANED_RECORD):  # the second would be read as a station file
        with pytest.raises(InputError, match="one of the inputs"):
            guard_outputs([Output("-o", tmp_path / "record.csv", product)], [tmp_path], force=True)


def test_a_file_that_an_input_folder_links_to_is_an_input(tmp_path):
    (tmp_path / "run").mkdir()
    (tmp_path / "era5.nc").write_text("GRIB")
    (tmp_path / "run/link.nc").symlink_to(tmp_path / "era5.nc")
    with pytest.raises(InputError, match="one of the inputs"):
        guard_outputs([Output("-o", tmp_path / "era5.nc", products.ATLAS)], [tmp_path / "run"], force=True)


def test_two_spellings_of_one_name_are_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    one = Output("-o", "~/new/a.csv", products.SERIES)
    other = Output("--duration", tmp_path / "new/../new/a.csv", products.DURATION_CURVES)
    with pytest.raises(InputError, match="-o and --duration both"):
        guard_outputs([one, other], [], force=True)


@pytest.mark.parametrize(
    ("name", "product", "words"),
    [
        (".", products.SERIES, "is a folder"),
        ("file", FOLDER, "is a file"),
        ("file/a.csv", products.SERIES, "not a folder"),
        ("pipe", products.SITE_PAGE, "a device or a pipe"),
        ("a.txt", products.SERIES, "ends in .csv or .tab"),
    ],
)
def test_a_name_that_cannot_be_written_is_refused_at_once(tmp_path, name, product, words):
    (tmp_path / "file").write_text("mine")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=words):
        guard_outputs([Output("-o", tmp_path / name, product)], [], force=True)


def test_an_empty_file_holds_nothing_to_lose(tmp_path):
    (tmp_path / "a.csv").touch()
    assert guard_outputs([Output("-o", tmp_path / "a.csv", products.SERIES)], []) is None
