"""The `report` command, on campaigns in every state."""

import datetime as dt
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.report.cases import demo_case, settle
from wrfwind import load_case, write_report
from wrfwind.cases.layout import Layout
from wrfwind.cases.matrix import runs
from wrfwind.orchestrator.campaign.state import Attempt, Campaign, Recovery, Task
from wrfwind.orchestrator.stages import task_keys
from wrfwind.report.campaign_page import campaign_page
from wrfwind.report.evidence import Evidence
from wrfwind.report.findings import gather_findings
from wrfwind.validation.ranking import rank
from wrfwind.validation.result import Pairs

HOSTILE = ["</script><script>document.title='ran'</script>", "=1+1", '"><img src=x onerror=alert(1)> $x^$']


@pytest.fixture
def report(cli, browser):
    def write_and_open(case):
        result = cli("report", case, "-o", case.with_suffix(".html"), "--json")
        assert result.returncode == 0, result.stderr
        return settle(browser.open(result.json["report"]))

    yield write_and_open
    assert (browser.errors(), browser.requests()) == ([], [])


def rows(page, table):
    return [
        [cell.text for cell in row.find_elements("css selector", "th, td")]
        for row in page.find_all(f"{table} tbody tr")
    ]


def test_the_demo_page_agrees_with_validate(browser, cli, demo_folder):
    found = cli("validate", demo_folder / "case.yaml", "--json").json
    page = browser.open(demo_folder / "report.html")
    assert [(row[0], row[2]) for row in rows(page, "#ranking")] == [
        (each["model"], f"{each['rmse']:.2f}") for each in found["ranking"]
    ]
    scores = {each["model"]: each for each in found["scores"] if each["station"] == "Puerto Estrella"}
    table = rows(page, ".record[open] .figures + .table")
    assert len(table) == len(scores) == 7
    for model, *cells in table:
        columns = ("n", "rmse", "bias", "fractional_bias", "std", "crmsd", "r", "diurnal_r")
        values = [float(cell.replace("−", "-")) for cell in cells[: len(columns)]]
        assert values == pytest.approx([scores[model][name] for name in columns], abs=0.051)
    sections = [section.get_attribute("id") for section in page.find_all("section")]
    assert sections == ["verdict", "atlas", "validation", "schemes", "coverage", "runs", "methods"]


def test_users_names_stay_text(report, tmp_path, demo_folder):
    stations = yaml.safe_load((demo_folder / "case.yaml").read_text())["stations"]
    stations = [station | {"name": name} for station, name in zip(stations, HOSTILE, strict=False)]
    page = report(demo_case(tmp_path, demo_folder, stations=stations, name=HOSTILE[2], forcing=None))
    assert page.driver.title == page.text("h1") == HOSTILE[2]
    assert [each.text for each in page.find_all(".record:not(.condition) summary strong")] == HOSTILE
    assert [each.text.split("\n")[1] for each in page.find_all("#station-buttons button")] == HOSTILE
    assert len(page.find_all("script")) == 2
    assert page.driver.execute_script("return [...document.images].every((image) => image.naturalWidth)")


def test_stations_without_records_are_scored_against_era5_and_it_says_so(report, tmp_path, demo_folder):
    stations = [{"name": "Ballenas", "prefix": "balle", "lat": 11.70, "lon": -72.72}]
    page = report(demo_case(tmp_path, demo_folder, stations=stations))
    assert "closest to ERA5" in page.text("h2")
    assert "not accuracy" in page.text("#verdict")


@pytest.fixture(scope="module")
def bare_findings(demo_folder):
    """The demo's findings without what takes long to draw."""
    found = gather_findings(Evidence(load_case(demo_folder / "case.yaml")))
    one_score = replace(found.validation, scores=found.validation.scores[:1])
    return replace(found, atlases=[], featured=None, resources={}, validation=one_score)


@pytest.mark.parametrize(
    ("errors", "headline", "certainty"),
    [
        ({"MYJ-d02": 1.5, "YSU-d02": 1.0}, "YSU-d02 matches the stations best", "Clear lead"),
        ({"MYJ-d02": 1.0, "YSU-d02": 1.0}, "but not by a clear margin", "Too close to tell"),
        ({"MYJ-d02": 1.0}, "MYJ-d02 is the only model", "Only one model"),
    ],
)
def test_the_verdict_is_as_sure_as_a_month_of_data_allows(
    browser, bare_findings, tmp_path, errors, headline, certainty
):
    random, times = np.random.default_rng(1), pd.date_range("2014-06-01", periods=720, freq="h")
    speed = pd.DataFrame(
        {name: random.normal(8, error, 720) for name, error in (errors | {"observed": 0}).items()}, times
    )
    ranked = rank([Pairs("Ballenas", 10, "2014-06", pd.Timedelta(hours=1), speed, speed, speed)], [])
    validation = replace(
        bare_findings.validation, ranking=ranked.table, verdict=ranked.verdict, certainty=ranked.certainty
    )
    (tmp_path / "page.html").write_text(campaign_page(replace(bare_findings, validation=validation)))
    page = browser.open(tmp_path / "page.html")
    assert headline in page.text("h2")
    assert certainty in page.text("#verdict .stats") and "30 days" in page.text("#verdict .stats")
    low, high = map(float, rows(page, "#ranking")[0][3].split(" to "))
    assert 0.85 < low < 1 < high < 1.15
    assert ("tied" in page.text("#ranking")) == (certainty == "Too close to tell")


def test_a_half_done_campaign_shows_what_it_has_and_what_it_cost(report, tmp_path, demo_folder):
    case = load_case(demo_case(tmp_path, demo_folder, existing_runs=None))
    layout, (ysu, _, qnse) = Layout.of(case), runs(case)
    shutil.copytree(demo_folder / "data/qnse", layout.run(qnse))
    start, end = qnse.period.spin_up_start, qnse.period.end
    cure = Recovery(time=end, cause="cfl", action="shortened the step", changes={"time_step": (50, 36)})
    job = {"name": "job", "settings": "s", "submitted": end, "starts": 1, "cores": 8, "resumed_from": start}
    finished = Attempt(**job, seconds=5400, reached=end, cause="success", recoveries=[cure])
    broken = Attempt(**job, seconds=900, reached=start + dt.timedelta(hours=3), cause="cfl")
    for run, state, attempt in ((qnse, "done", finished), (ysu, "failed", broken)):
        task = Task(
            key=task_keys(run)["wrf"], settings="s", inputs="i", needs={}, state=state, attempts=[attempt]
        )
        Campaign(layout.root).save(task.model_copy(update={"cause": "cfl" if state == "failed" else None}))

    page = report(case.source.path)
    assert "unfinished: 1 of 3 runs done" in page.text("#verdict")
    assert "Settings were changed in 1 run" in page.text("#verdict")
    assert [row[1:] for row in rows(page, "#run-list")] == [
        ["failed at wrf", "10%", "1", "2.0", "0"],
        ["not started", "0%", "0", "0.0", "0"],
        ["done", "100%", "1", "12.0", "1"],
    ]
    assert "time_step 50 → 36" in page.text("#recoveries")
    assert [option.text for option in page.find_all("#scheme option")] == ["QNSE", "ERA5"]


@pytest.mark.parametrize("forcing", [None, {"reanalysis": "data/reanalysis.nc"}])
def test_a_campaign_that_has_not_started_shows_its_plan(report, tmp_path, demo_folder, forcing):
    page = report(demo_case(tmp_path, demo_folder, existing_runs=None, forcing=forcing, synthetic=None))
    assert page.text("h2") == "No results yet"
    assert page.find("#verdict img").get_attribute("alt") == "Domains and stations"
    assert len(rows(page, "#run-list")) == 3
    assert len(page.find_all("#map")) == bool(forcing)
    assert "Synthetic" not in page.driver.page_source


def test_a_broken_record_is_an_error_and_leaves_the_old_page(cli, tmp_path, demo_folder):
    (tmp_path / "empty.csv").write_text("nothing to see\n")
    (tmp_path / "old.html").write_text("old")
    stations = [{"name": "Ballenas", "prefix": "balle", "lat": 11.70, "lon": -72.72, "files": "empty.csv"}]
    result = cli(
        "report", demo_case(tmp_path, demo_folder, stations=stations), "-o", tmp_path / "old.html", "--force"
    )
    assert (result.returncode, (tmp_path / "old.html").read_text()) == (2, "old")
    assert "empty.csv" in result.stderr


def test_the_page_never_replaces_the_case_and_a_users_page_only_by_force(cli, tmp_path, demo_folder):
    case, page = demo_case(tmp_path, demo_folder, existing_runs=None, forcing=None), tmp_path / "mine.html"
    assert "one of the inputs" in cli("report", case, "-o", case, "--force").stderr
    assert load_case(case).name == "Guajira demo"
    assert "ends in .html" in cli("report", case, "-o", tmp_path / "page.pdf").stderr
    page.write_text("mine")
    assert (cli("report", case, "-o", page).returncode, page.read_text()) == (2, "mine")
    assert cli("report", case, "-o", page, "--force").returncode == 0
    assert cli("report", case, "-o", page).returncode == 0


def test_without_a_file_a_loaded_case_gives_a_page_for_a_notebook(browser, tmp_path, demo_folder):
    page = write_report(load_case(demo_case(tmp_path, demo_folder, existing_runs=None, forcing=None)))
    assert len(repr(page)) < 100
    assert not list(tmp_path.glob("*.html"))
    (tmp_path / "notebook.html").write_text(page._repr_html_())
    browser.open(tmp_path / "notebook.html").driver.switch_to.frame(0)
    assert browser.text("h2") == "No results yet"
    browser.driver.switch_to.default_content()
