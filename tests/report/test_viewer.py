"""The demo's page in a real browser, against the atlases that it was made from."""

import base64
import json
import re

import numpy as np
import pytest
from matplotlib import colormaps
from scipy.stats import weibull_min
from selenium.webdriver import ActionChains, Keys

from tests.report.cases import choose, settle, shown, two_month_case
from wrfwind import InputError, load_case
from wrfwind.postproc.atlas.of_case import case_atlases
from wrfwind.report.campaign_page import campaign_page
from wrfwind.report.evidence import Evidence
from wrfwind.report.findings import gather_findings
from wrfwind.report.viewer import layers
from wrfwind.report.viewer.detail import Detail

HALF_STEPS = {
    "wpd_mean": 0.5,
    "wpd_std": 0.5,
    "wind_speed_mean": 0.005,
    "wind_speed_std": 0.005,
    "air_density_mean": 0.0005,
}


@pytest.fixture(scope="module")
def atlases(demo_folder):
    return {
        name: atlas.isel(month=0)
        for name, atlas in case_atlases(load_case(demo_folder / "case.yaml")).items()
    }


@pytest.fixture
def page(browser, demo_folder):
    yield settle(browser.open(demo_folder / "report.html"))
    assert (browser.errors(), browser.requests()) == ([], [])


def point_at(browser, atlas, column, row):
    """Move the real pointer to the middle of a cell."""
    canvas = browser.find("#map")
    browser.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
    rows, columns = atlas["lat"].shape
    right, down = (column + 0.5) / columns - 0.5, 0.5 - (row + 0.5) / rows
    offset = round(right * canvas.size["width"]), round(down * canvas.size["height"])
    return ActionChains(browser.driver, duration=0).move_to_element_with_offset(canvas, *offset)


def titles(browser, chart):
    script = "return Array.from(document.querySelectorAll(arguments[0]), (title) => title.textContent)"
    texts = browser.driver.execute_script(script, f"#{chart} title")
    return [float(re.search(r": ([\d.]+)", text)[1]) for text in texts]


def position(browser):
    found = re.findall(r"([\d.]+)°([NSEW])", browser.text("#cell-position"))
    return [float(size) * (-1 if side in "SW" else 1) for size, side in found]


def assert_shows(browser, cell):
    cell = {name: variable.values for name, variable in cell.variables.items()}
    assert position(browser) == pytest.approx([float(cell["lat"]), float(cell["lon"])], abs=0.00051)
    for name, half_step in HALF_STEPS.items():
        assert shown(browser, f"[data-quantity={name}]") == pytest.approx(
            float(cell[name]), abs=half_step * 1.01
        )
    assert titles(browser, "diurnal") == pytest.approx(cell["diurnal_wind_speed_mean"], abs=0.0051)
    assert titles(browser, "rose") == pytest.approx(100 * cell["sector_frequency"], abs=0.51)
    fit = [float(number) for number in re.findall(r"[\d.]+", browser.text("#weibull-fit"))]
    assert fit == pytest.approx([float(cell["weibull_k"]), float(cell["weibull_c"])], abs=0.0051)


def test_it_opens_on_the_verdict_and_the_windiest_cell_of_the_best_model(page, atlases):
    assert page.text("h2").startswith("QNSE-d02 is closest to the stations")
    assert "idealised" in page.text(".synthetic") and page.find(".synthetic").location["y"] < 300
    layer = atlases["QNSE-d02"].sel(height=100)
    assert shown(page, "#verdict .stat:nth-child(3) .value") == round(float(layer["wpd_mean"].mean()))
    assert_shows(page, layer.isel(layer["wpd_mean"].argmax(...)))


@pytest.mark.parametrize(
    ("model", "height", "column", "row"),
    [("QNSE-d02", 100, 0, 0), ("YSU-d02", 10, 71, 44), ("MYJ-d01", 100, 50, 9), ("ERA5", 10, 20, 3)],
)
def test_a_click_shows_the_cell_of_the_atlas(page, atlases, model, height, column, row):
    choose(page, **dict(zip(("scheme", "domain"), model.split("-"), strict=False)), height=str(height))
    point_at(page, atlases[model], column, row).click().perform()
    assert_shows(page, atlases[model].sel(height=height).isel(west_east=column, south_north=row))
    assert f"at {height} m · {model} · 1 day in June 2014" in page.text("#colour-label")


def test_hovering_shows_each_quantity(page, atlases):
    cell = atlases["QNSE-d02"].sel(height=100).isel(west_east=60, south_north=30)
    for name, half_step in HALF_STEPS.items():
        choose(page, quantity=name)
        point_at(page, atlases["QNSE-d02"], 60, 30).perform()
        assert shown(page, "#tip strong") == pytest.approx(float(cell[name]), abs=half_step * 1.01)


def test_the_map_is_painted_with_north_up_on_the_scale_of_its_bar(page, atlases):
    script = (
        "return Array.from(document.getElementById('cells').getContext('2d').getImageData(0, 0, 72, 45).data)"
    )
    pixels = np.reshape(page.driver.execute_script(script), (45, 72, 1, 4))
    shades = np.abs(pixels - colormaps["viridis"](np.arange(256), bytes=True)).sum(axis=-1).argmin(axis=-1)
    ticks = page.find_all("#colour-ticks span")
    places = [float(re.search(r"([\d.]+)%", tick.get_attribute("style"))[1]) / 100 for tick in ticks]
    slope, low = np.polyfit(places, [float(tick.text.replace(",", "")) for tick in ticks], 1)
    expected = atlases["QNSE-d02"]["wpd_mean"].sel(height=100).values[::-1]
    np.testing.assert_allclose(low + slope * shades / 255, expected, atol=2 * slope / 255)


def test_schemes_share_a_scale_unless_asked(page):
    choose(page, height="10")
    before = page.find("#colour-ticks").get_attribute("innerHTML")
    choose(page, scheme="MYJ")
    assert page.find("#colour-ticks").get_attribute("innerHTML") == before
    page.find("#fit").click()
    assert page.find("#colour-ticks").get_attribute("innerHTML") != before


def test_the_weibull_curve_is_scipys(page):
    k, c = (float(number) for number in re.findall(r"[\d.]+", page.text("#weibull-fit")))
    path = page.find("#weibull .curve").get_attribute("d")
    x, y = np.array([point.split(",") for point in path[1:].split("L")], float).T
    ticks = [(float(tick.get_attribute("x")), float(tick.text)) for tick in page.find_all("#weibull .middle")]
    lines = [float(line.get_attribute("y1")) for line in page.find_all("#weibull .grid")]
    percents = np.polyval(
        np.polyfit(lines, [float(tick.text) for tick in page.find_all("#weibull .end")], 1), y
    )
    np.testing.assert_allclose(
        percents, 100 * weibull_min.pdf(np.interp(x, *np.transpose(ticks)), k, scale=c), atol=1e-6
    )


def test_the_keyboard_alone_works_it(page, atlases):
    def press(*keys):
        ActionChains(page.driver).send_keys(*keys).perform()
        return settle(page).driver.switch_to.active_element.get_attribute("id")

    assert "scheme" in (press(Keys.TAB) for _ in range(12))
    press(Keys.HOME)
    assert [press(Keys.TAB) for _ in range(5)] == ["domain", "month", "height", "quantity", "map"]
    ActionChains(page.driver).key_down(Keys.SHIFT).send_keys(Keys.LEFT * 8, Keys.DOWN * 5).key_up(
        Keys.SHIFT
    ).perform()
    press(Keys.RIGHT * 3, Keys.UP * 2)
    layer = atlases["YSU-d02"].sel(height=100)
    assert_shows(page, layer.isel(west_east=3, south_north=2))
    press(Keys.TAB, Keys.TAB, Keys.ENTER)
    assert position(page) == pytest.approx([12.36, -71.31], abs=0.015)  # Puerto Estrella, to half a cell


def test_the_place_and_the_choices_outlast_a_change_of_grid(page):
    page.find_all("#station-buttons button")[2].click()
    choose(page, scheme="ERA5")
    assert position(page) == [11.75, -72.75]  # the quarter degree nearest to Ballenas
    choose(page, scheme="YSU")
    assert "YSU-d02" in page.text("#colour-label")
    assert position(page) == pytest.approx([11.70, -72.72], abs=0.015)


@pytest.mark.parametrize("width", [320, 390, 768, 1280])
def test_it_fits_the_screen(browser, demo_folder, width):
    settle(browser.open(demo_folder / "report.html", width))
    assert not browser.scrolls_sideways()
    assert browser.driver.execute_script("return [...document.images].every((image) => image.naturalWidth)")


def test_printing_opens_every_fold_and_closes_them_again(page):
    closed = "document.querySelectorAll('details:not([open])').length"
    before = page.driver.execute_script(f"return {closed}")
    assert before > 0
    page.driver.execute_script(f"addEventListener('beforeprint', () => (window.closedInPrint = {closed}))")
    assert base64.b64decode(page.driver.print_page()).startswith(b"%PDF")
    assert page.driver.execute_script(f"return [window.closedInPrint, {closed}]") == [0, before]


@pytest.fixture(scope="module")
def two_months(tmp_path_factory, demo_folder):
    return gather_findings(
        Evidence(load_case(two_month_case(tmp_path_factory.mktemp("months"), demo_folder)))
    )


def test_months_can_be_chosen_alone_or_together(browser, two_months, tmp_path):
    (tmp_path / "page.html").write_text(campaign_page(two_months))
    settle(browser.open(tmp_path / "page.html"))
    assert "no scheme is scored" in browser.text("h2")
    powers = {"all": shown(browser, "[data-quantity=wpd_mean]")}
    for month in ("2014-06", "2014-10"):
        choose(browser, month=month)
        powers[month] = shown(browser, "[data-quantity=wpd_mean]")
    assert powers["2014-10"] == pytest.approx(powers["2014-06"] / 8, abs=1)  # half the wind
    assert powers["all"] == pytest.approx(powers["2014-06"] * 9 / 16, abs=1)
    assert browser.errors() == []


def test_the_atlas_keeps_within_any_budget_that_can_be_met(two_months):
    kept = []
    for budget in (10**7, 300_000, 120_000, 60_000):
        data, detail = layers.viewer_data(two_months.atlases, [], budget)
        assert len(json.dumps(data)) <= budget
        kept.append(detail)
    assert kept[0] == Detail() and kept[1].rounded and kept[-1].map_step > 1
    with pytest.raises(InputError, match="fewer months"):
        layers.viewer_data(two_months.atlases, [], 1000)


def test_the_whole_page_keeps_to_its_limit(two_months):
    assert len(campaign_page(two_months, 500_000).encode()) <= 500_000 < len(campaign_page(two_months))


def test_a_thinned_page_shows_real_cells_and_says_which(browser, two_months, tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "details", lambda: [Detail(rounded=True, chart_step=3, map_step=2)])
    (tmp_path / "page.html").write_text(campaign_page(two_months))
    settle(browser.open(tmp_path / "page.html"))
    assert re.search("rounded.*maps.*2 × 2.*charts.*6 × 6", browser.text("#detail-note"))
    choose(browser, month="2014-06")
    layer = two_months.featured.layer("2014-06", 100)
    browser.find("#map").send_keys(Keys.SHIFT, Keys.LEFT * 8, Keys.DOWN * 5)

    def cell_at(text):
        lat, lon = (float(size) for size in re.findall(r"([\d.]+)°", text))
        distance = np.hypot(layer["lat"] - lat, layer["lon"] + lon)
        assert distance.min() < 0.001
        return layer.isel(distance.argmin(...))

    own, charted = cell_at(browser.text("#cell-position")), cell_at(browser.text("#chart-source"))
    assert shown(browser, "[data-quantity=wpd_mean]") == pytest.approx(float(own["wpd_mean"]), abs=2.51)
    assert titles(browser, "diurnal") == pytest.approx(charted["diurnal_wind_speed_mean"].values, abs=0.051)
