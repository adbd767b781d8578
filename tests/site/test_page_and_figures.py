import itertools
import json

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import wrfwind
from tests.site.climates import record, red_noise, summary, weather, write_station
from tests.support import REPOSITORY
from wrfwind.report.site.figures import KINDS
from wrfwind.report.site.page import write_site_page
from wrfwind.report.style import styled

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning", "error::RuntimeWarning")
NAME = "<script>document.title='ran'</script> $x^$"


@pytest.fixture(scope="module")
def site():
    """A record that has everything."""
    era5 = weather("2011", "2014", season=0.2, day=0.1)
    mast = era5.loc["2012":].assign(speed=lambda wind: np.abs(wind["speed"] + red_noise(len(wind), 0.8, 1)))
    found = summary(
        record(mast.assign(speed_std=0.1 * mast["speed"]), 80.0), era5, turbines=["V117-3.45", "IEA 3.4MW"]
    )
    found["turbines"][1]["name"] = NAME
    return found | {"name": NAME, "synthetic": "Seeded noise."}


@pytest.fixture(scope="module")
def figures(site):
    return wrfwind.site_figures(json.loads(json.dumps(site)))


@styled
def drawn_texts(figure):
    """The words that are really drawn, and their boxes."""
    found, draw = {}, Text.draw

    def spy(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[text] = Text.get_window_extent(text, renderer).padded(-1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", spy)
        FigureCanvasAgg(figure).draw()
    return [(text.get_text(), box) for text, box in found.items()]


def test_every_kind_is_drawn_labelled_and_free_of_overlaps(figures):
    assert list(figures) == list(KINDS)
    for name, figure in figures.items():
        texts = drawn_texts(figure)
        assert any("Synthetic data" in words for words, _ in texts)
        assert [words for words, box in texts if figure.bbox.count_contains(box.corners()) < 4] == [], name
        assert [
            (a, b) for (a, one), (b, other) in itertools.combinations(texts, 2) if one.overlaps(other)
        ] == [], name


def test_the_rose_points_to_where_the_wind_comes_from(figures):
    axes = figures["rose"].axes[0]
    tip = max(axes.patches[-1].get_xy(), key=lambda point: point[1])
    right, up = axes.transData.transform(tip) - axes.transData.transform((0, 0))
    assert np.degrees(np.arctan2(right, up)) == pytest.approx(90, abs=15)


@pytest.mark.parametrize("hours", [1, 30])
def test_a_tiny_record_is_drawn_from_the_command_line(cli, tmp_path, hours):
    station = write_station(tmp_path / "a.csv", weather().iloc[:hours])
    outputs = ("--figures", tmp_path / "figures") if hours > 1 else ("-o", tmp_path / "a.html")
    assert cli("site", station, *outputs).returncode == 0
    if hours > 1:
        assert (tmp_path / "figures/site-rose.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / "figures/site-duration.pdf").read_bytes().startswith(b"%PDF")
    else:
        assert "does not represent a year" in (tmp_path / "a.html").read_text()


def test_a_saved_assessment_of_format_1_is_still_drawn():
    saved = json.loads((REPOSITORY / "tests/formats/site-1.json").read_text())
    assert {"weibull", "rose", "duration"} <= set(wrfwind.site_figures(saved))
    with pytest.raises(wrfwind.InputError, match="format 1, not 2"):
        wrfwind.site_figures(saved | {"format": 2})


def test_the_page_in_a_browser(browser, site, tmp_path):
    page = write_site_page(site, tmp_path / "site.html")
    for width in (1280, 390):
        browser.open(page, width)
        assert (browser.errors(), browser.requests(), browser.scrolls_sideways()) == ([], [], False)
    assert browser.driver.title == browser.text("h1") == NAME
    assert "Seeded noise." in browser.text(".synthetic")
    turbine = site["turbines"][0]
    assert f"{turbine['long_term']['energy_mwh'] / 1e3:.1f} GWh" in browser.text(".stats")
    assert f"{turbine['annual']['energy_mwh']:,.0f}" in browser.text("#energy")
    assert all(note in browser.text("#summary") for note in site["assumptions"])
    loaded = browser.driver.execute_script("return [...document.images].map(image => image.naturalWidth > 0)")
    assert loaded == [True] * len(KINDS)
    browser.find("#wind summary").send_keys("\n")
    assert "330°" in browser.text("#wind details")
