import pytest

from wrfwind.report.page import number, percent, render_page


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [((1234.56, 1), "1,234.6"), ((-0.72, 2), "−0.72"), ((-0.001, 1), "0.0"), ((2, 1, True), "+2.0")],
)
def test_numbers_read_well(arguments, shown):
    assert number(*arguments) == shown


def test_a_missing_number_is_a_dash():
    assert {number(None), number(float("nan")), percent(None), percent(float("inf"))} == {"–"}


def test_the_shell_keeps_text_as_text_and_stays_offline(browser, tmp_path):
    page = tmp_path / "page.html"
    page.write_text(render_page("shell.html", title="<script>alert(1)</script>", synthetic="<b>Made up.</b>"))
    browser.open(page, width=360)
    assert browser.text("h1") == "<script>alert(1)</script>"
    assert "Synthetic data. <b>Made up.</b>" in browser.text()
    assert (browser.errors(), browser.requests(), browser.scrolls_sideways()) == ([], [], False)


def test_the_browser_notices_requests_and_errors(browser, tmp_path):
    page = tmp_path / "page.html"
    page.write_text('<img src="absent.png"><script>undefinedName()</script>')
    browser.open(page)
    assert browser.requests() == [(tmp_path / "absent.png").as_uri()]
    assert any("undefinedName" in message for message in browser.errors())
