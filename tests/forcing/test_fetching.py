import io
import json
import logging
import os
import shutil
import traceback
import zipfile
from types import SimpleNamespace

import pytest

import wrfwind
from tests.forcing.loopback_cds import COMPLETE, KEY, PRESSURE, SINGLE, selection, synthetic_reply
from tests.forcing.synthetic_grib import hours, read_keys, write_forcing
from tests.support import REPOSITORY
from wrfwind.base.errors import InputError, RunError
from wrfwind.cases.matrix import runs
from wrfwind.checks.forcing import forcing_problems
from wrfwind.forcing.requiring import require_forcing
from wrfwind.forcing.store import download_bytes, reanalysis_files
from wrfwind.postproc.era5.source import era5_point

FORMATS = REPOSITORY / "tests/formats"
TWO_DAYS = [{"start": "2014-06-15 00:00", "end": "2014-06-16 12:00"}]


@pytest.fixture
def case(short_case):
    return short_case(forcing={"interval_hours": 6})


@pytest.fixture
def hourly_only(short_case, tmp_path):
    """A case that needs one request."""
    return short_case(forcing={"files": write_forcing(tmp_path, hours("2014-06-15", 3))})


def cached(tmp_path):
    return sorted(path.name for path in (tmp_path / "home/.cache").rglob("*") if path.is_file())


def test_a_fetched_case_passes_its_checks_and_is_not_fetched_again(cds, cli, case):
    assert [(one.severity, one.key) for one in forcing_problems(case)] == [("warning", ("forcing",))]
    assert reanalysis_files(case) == []
    with pytest.raises(InputError, match="Run wrfwind fetch"):
        require_forcing(runs(case)[0])

    result = cli("fetch", case.source.path, "--json")
    assert sorted(one["dataset"] for one in result.json["requests"]) == [PRESSURE, SINGLE, SINGLE]
    for news in (
        "[0 of 3 done]",
        "queued",
        "being prepared",
        "[3 of 3 done]",
        "says: Maintenance on Monday.",
    ):
        assert news in result.stderr
    assert (forcing_problems(case), download_bytes(case)) == ([], 0)
    require_forcing(runs(case)[0])
    (hourly,) = reanalysis_files(case)
    rows = read_keys(hourly, "shortName", "dataTime")
    assert {name for name, _ in rows} == {"10u", "10v", "100u", "100v", "2t", "2d", "sp", "lsm", "z"}
    series = era5_point([hourly], 12, -73)  # the middle point: u = -6 and v = 4 m/s at 100 m
    assert series["wind_speed_100m"].tolist() == pytest.approx([52**0.5] * 24)

    assert "nothing to fetch" in cli("fetch", case.source.path).stdout
    assert len(cds.jobs) == 3


def test_model_levels_come_with_z_and_lnsp_on_level_1_only(cds, short_case):
    case = short_case(forcing={"levels": "model", "interval_hours": 6})
    (model,) = [one for one in wrfwind.fetch_era5(case) if one.dataset == COMPLETE]
    assert model.request["param"] == "129/130/131/132/133/152"
    assert {row for row in read_keys(model.file, "shortName", "level") if row[0] in ("z", "lnsp")} == {
        ("z", 1),
        ("lnsp", 1),
    }
    assert forcing_problems(case) == []


def test_a_dry_run_needs_no_key_and_writes_nothing(cli, case, tmp_path):
    result = cli("fetch", case.source.path, "--dry-run")
    requests = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("  {")]
    assert [request["area"] for request in requests] == [[15, -77, 9, -69]] * 3
    assert not (tmp_path / "home").exists()


def test_a_case_inside_anothers_area_and_times_shares_its_files(cds, short_case, tmp_path):
    wide = [{"dx": 12000, "e_we": 91, "e_sn": 61}]
    wrfwind.fetch_era5(
        short_case(tmp_path / "wide", domains=wide, dates=TWO_DAYS, forcing={"interval_hours": 6})
    )
    inner = short_case(forcing={"interval_hours": 6})
    assert wrfwind.fetch_era5(inner) == []
    require_forcing(runs(inner)[0])
    assert len(reanalysis_files(inner)) == 1


def test_only_the_days_that_the_cache_lacks_are_asked_for(cds, case, short_case):
    wrfwind.fetch_era5(case)
    longer = [
        {"start": "2014-06-15 00:00", "end": "2014-06-15 06:00"},
        {"start": "2014-06-20", "end": "2014-06-20 06:00"},
    ]
    more = wrfwind.fetch_era5(short_case(dates=longer, forcing={"interval_hours": 6}))
    assert [one.request["day"] for one in more] == [["20"]] * 3


def test_no_more_are_queued_than_asked(cds, case):
    wrfwind.fetch_era5(case, parallel=2)
    assert cds.peak_queued == 2


def test_an_interrupted_fetch_takes_up_its_queued_requests(cds, case, monkeypatch, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("time.sleep", interrupt)
        wrfwind.fetch_era5(case)
    tickets = list((tmp_path / "home").rglob("*.request.json"))
    assert len(tickets) == 3
    assert not any(KEY in ticket.read_text() for ticket in tickets)
    news = []
    wrfwind.fetch_era5(case, report=news.append)
    assert len(cds.jobs) == 3
    assert sum("continuing with request job-" in line for line in news) == 3
    assert [name.rpartition(".")[2] for name in cached(tmp_path)] == ["grib"] * 3


def test_a_ticket_that_the_service_has_forgotten_is_submitted_anew(cds, hourly_only, tmp_path):
    (planned,) = wrfwind.fetch_era5(hourly_only, dry_run=True)
    planned.file.parent.mkdir(parents=True)
    shutil.copy(FORMATS / "era5-ticket-1.json", planned.file.with_suffix(".request.json"))
    abandoned = planned.file.with_name(f".{planned.file.stem}.1234.part.grib")
    abandoned.write_bytes(b"GRIB")
    os.utime(abandoned, (0, 0))
    news = []
    wrfwind.fetch_era5(hourly_only, report=news.append)
    assert "continuing with request 5d0c7f0e" in news[1]
    assert cached(tmp_path) == [planned.file.name]


def test_a_request_over_the_cost_limit_is_halved(cds, short_case):
    cds.most_fields = 400
    case = short_case(dates=TWO_DAYS, forcing={"interval_hours": 12})
    fetched = wrfwind.fetch_era5(case)
    assert [one.request["day"] for one in fetched if one.dataset == PRESSURE] == [["15"], ["16"]]
    assert forcing_problems(case) == []


def test_a_rejected_request_waits_its_turn(cds, case):
    cds.most_queued = 1
    assert len(wrfwind.fetch_era5(case)) == 3
    assert [job.states for job in cds.jobs.values()].count(["rejected"]) == 2


def test_retry_after_is_obeyed_and_outages_are_sat_out(cds, hourly_only, pauses):
    cds.api_faults = [429, None, None, 503, 502, 500, 504]
    wrfwind.fetch_era5(hourly_only)
    assert pauses[0] == 17
    assert len(cds.jobs) == 1


def test_a_service_that_never_answers_fails_within_seconds(cds, hourly_only, pauses):
    cds.api_faults = [503] * 50
    with pytest.raises(RunError, match="cannot be reached"):
        wrfwind.fetch_era5(hourly_only)
    assert sum(pauses) < 5


@pytest.mark.parametrize("fault", [{"result_faults": [404]}, {"download_faults": ["gone"]}])
def test_an_expired_result_is_requested_again(cds, hourly_only, fault):
    vars(cds).update(fault)
    wrfwind.fetch_era5(hourly_only)
    assert len(cds.jobs) == 2


@pytest.mark.parametrize("state", ["dismissed", "deleted"])
def test_a_request_that_keeps_vanishing_is_given_up(cds, hourly_only, state):
    cds.states = (state,)
    with pytest.raises(RunError, match=f"request was {state}"):
        wrfwind.fetch_era5(hourly_only)
    assert len(cds.jobs) == 3


def test_a_broken_download_goes_on_from_where_it_broke(cds, hourly_only):
    cds.reply = lambda *asked: synthetic_reply(*asked) + bytes(3 << 20)
    cds.download_faults = ["cut"]
    (fetched,) = wrfwind.fetch_era5(hourly_only)
    assert fetched.file.read_bytes() == cds.content("job-0")
    assert cds.ranges == [0, 1 << 20]


def _too_many_bits(data):
    """Sound headers, and values that do not fit their section."""
    at = 60 + int.from_bytes(data[60:63]) + 10
    return data[:at] + b"\x1f" + data[at + 1 :]


@pytest.mark.parametrize("damage", [lambda data: data[:-9] + bytes(9), lambda data: data[:-9]])
def test_a_damaged_download_is_repeated(cds, hourly_only, damage):
    cds.download_faults = [damage]
    (fetched,) = wrfwind.fetch_era5(hourly_only)
    assert fetched.file.read_bytes() == cds.content("job-0")


def _zipped(*asked):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("data.nc"), b"CDF")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (_zipped, "zip archive"),
        (lambda *_: b"<html>Sorry</html>", "not a GRIB file"),
        (lambda *asked: _too_many_bits(synthetic_reply(*asked)), "ecCodes cannot decode"),
        (lambda k, f, t, a: synthetic_reply(k, f, t[:-1], a), "lacks everything at 2014-06-15 23:00"),
        (lambda k, f, t, a: synthetic_reply(k, f[:-1], t, a), "lacks 100m_v_component_of_wind"),
        (lambda k, f, t, a: synthetic_reply(k, f, t, (14, -76, 10, -70)), "not a regular grid over"),
    ],
)
def test_a_wrong_reply_never_enters_the_cache(cds, hourly_only, tmp_path, reply, reason):
    cds.reply = reply
    with pytest.raises(RunError, match=reason):
        wrfwind.fetch_era5(hourly_only)
    assert cached(tmp_path) == []


def test_one_failure_spares_the_other_requests(cds, cli, case, tmp_path):
    cds.reply = lambda kind, *rest: b"" if kind == "pressure" else synthetic_reply(kind, *rest)
    result = cli("fetch", case.source.path)
    assert (result.returncode, len(cached(tmp_path))) == (1, 2)
    cds.reply = synthetic_reply
    assert [one.dataset for one in wrfwind.fetch_era5(case)] == [PRESSURE]


def test_a_bad_key_fails_at_once(cds, cli, case, monkeypatch, pauses):
    monkeypatch.setenv("CDSAPI_KEY", "my-wrong-secret")
    result = cli("fetch", case.source.path, "--json")
    assert (result.returncode, pauses) == (2, [])
    assert "$CDSAPI_KEY: The Climate Data Store does not accept this key" in result.stderr
    assert "my-wrong-secret" not in result.stdout + result.stderr


def test_an_unaccepted_licence_fails_at_once_with_its_page(cds, cli, case, pauses):
    cds.unlicensed = (PRESSURE,)
    result = cli("fetch", case.source.path)
    assert (result.returncode, pauses) == (2, [])
    assert f"/datasets/{PRESSURE}?tab=download#manage-licences" in result.stderr


def test_a_wrong_url_is_named(cds, cli, case, monkeypatch):
    monkeypatch.setenv("CDSAPI_URL", f"{cds.url}/wrong")
    result = cli("fetch", case.source.path)
    assert result.returncode == 2
    assert "Check the url" in result.stderr


def test_the_key_reaches_no_log_and_no_error_even_if_the_service_repeats_it(cds, hourly_only, caplog):
    caplog.set_level(logging.DEBUG)
    cds.states, cds.api_faults, news = ("failed",), [429], []
    with pytest.raises(RunError, match="MARS returned no data to <key>") as caught:
        wrfwind.fetch_era5(hourly_only, report=news.append)
    assert "trouble for <key>" in news[1]
    assert KEY not in "".join([*news, caplog.text, *traceback.format_exception(caught.value)])


def test_a_full_disk_is_found_before_any_request(cds, case, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(InputError, match="larger disk"):
        wrfwind.fetch_era5(case)
    assert not cds.jobs


def test_existing_runs_need_only_the_hourly_fields_around_their_stations(short_case, tmp_path):
    case = short_case(existing_runs={"YSU": tmp_path}, domains=None, projection=None)
    (one,) = wrfwind.fetch_era5(case, dry_run=True)
    assert selection(one.dataset, one.request)[3] == (14, -77, 9, -70)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dates": None, "months": "2999-01"}, "1940 to five days ago"),
        ({"dates": [{"start": "2014-06-15 00:30", "end": "2014-06-15 06:30"}]}, "ERA5 is hourly"),
    ],
)
def test_times_that_era5_lacks_are_refused(short_case, changes, message):
    case = short_case(**changes)
    with pytest.raises(InputError, match=message):
        wrfwind.fetch_era5(case, dry_run=True)
    assert message in forcing_problems(case)[0].message
