"""`validate` and `inspect`, on the sample experiment."""

import copy
import gzip
import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import wrfwind
from tests.observations.samples import SAMPLES, SPEEDS
from tests.support import guajira_case, write_case
from tests.validation.synthetic import wave
from wrfwind.validation.exports import export

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

BALLENAS = {"name": "Ballenas", "lat": 11.70, "lon": -72.72}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("validation")


@pytest.fixture(scope="module")
def found(folder, guajira):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return wrfwind.validate(guajira_case(folder, guajira))


def from_tslist(guajira, name):
    """Ten-minute means of the 10 m speed, straight from WRF's rows."""
    with gzip.open(guajira / name, "rt") as file:
        hours, u, v = np.loadtxt(file, skiprows=1, usecols=(1, 7, 8), unpack=True)
    times = pd.Timestamp("2014-06-15") + pd.to_timedelta(np.round(hours * 3600), "s")
    return pd.Series(np.hypot(u, v), times).resample("10min").mean()["2014-06-15 06:00":"2014-06-16 05:50"]


def with_station(folder, guajira, table, station=BALLENAS, **changes):
    table.rename_axis("time").to_csv(folder / "synthetic.csv")
    read = {"speed_unit": "m/s", "utc_offset": 0, "stamp": "start"} | changes.pop("read", {})
    return guajira_case(
        folder, guajira, stations=[station | {"files": "synthetic.csv", "read": read}], **changes
    )


def test_the_run_that_the_stations_were_made_from_ranks_first(cli, folder, guajira):
    result = cli("validate", guajira_case(folder, guajira), "--json").json
    assert result["ranking"][0]["model"] == "QNSE-d02"
    assert result["ranking"][0]["rmse"] == pytest.approx(0.2, abs=0.02)  # the noise that was added
    assert (len(result["ranking"]), result["winner"], result["certainty"]) == (7, None, "too short")
    assert {"station", "month", "model", "bias", "fractional_bias", "std", "crmsd", "r"} < set(
        result["scores"][0]
    )
    assert "synthetic" in result["synthetic"]
    assert [row["tied_with_best"] for row in result["ranking"]] == [True, *[None] * 6]


def test_a_station_outside_the_nest_and_those_in_sea_cells_are_named(found):
    velero = found.scores[found.scores["station"] == "Puerto Velero"]
    assert set(velero["model"]) == {"YSU-d01", "MYJ-d01", "QNSE-d01", "ERA5"}
    assert "leaves out Puerto Velero" in found.verdict
    notes = " ".join(found.notes)
    assert "Puerto Bolivar falls in a sea cell on d01 and d02" in notes
    assert "Ballenas falls in a sea cell on d02" in notes
    assert "time zone" not in notes
    assert set(found.scores["n"]) == {144}


def test_scores_agree_with_a_plain_calculation_from_the_files(found, guajira):
    model = from_tslist(guajira, "ysu/balle.d02.TS.gz").to_numpy()
    observed = pd.read_csv(guajira / "stations/ballenas_synthetic.csv")["wind_speed_m_s"].to_numpy()
    row = found.scores.set_index(["station", "model"]).loc["Ballenas", "YSU-d02"]
    hourly = [values.reshape(24, 6).mean(axis=1) for values in (model, observed)]
    expected = [
        np.mean(model - observed),
        model.std(),
        np.corrcoef(model, observed)[0, 1],
        np.corrcoef(*hourly)[0, 1],
    ]
    assert list(row[["bias", "std", "r", "diurnal_r"]]) == pytest.approx(expected, abs=0.003)


def test_a_station_made_from_myj_ranks_myj_first_and_shows_its_planted_bias(folder, guajira):
    hourly = from_tslist(guajira, "myj/balle.d02.TS.gz").resample("h", label="right").mean() - 0.1
    station = BALLENAS | {"elevation": 400}
    case = with_station(folder, guajira, hourly.to_frame("speed"), station, read={"stamp": "end"})
    result = wrfwind.validate(case)
    assert result.ranking["model"][0] == "MYJ-d02"
    row = result.scores.set_index("model").loc["MYJ-d02"]
    assert (row["n"], row["bias"], row["crmsd"]) == pytest.approx((24, 0.1, 0), abs=0.01)
    assert any("elevation of 400 m" in note for note in result.notes)


def test_local_stamps_taken_for_utc_are_noticed_and_the_option_cures_them(folder, guajira):
    local = from_tslist(guajira, "qnse/balle.d02.TS.gz").shift(freq="-5h").to_frame("speed")
    assert any(
        "moved by +5 h" in note for note in wrfwind.validate(with_station(folder, guajira, local)).notes
    )
    cured = wrfwind.validate(with_station(folder, guajira, local, read={"utc_offset": -5}))
    assert cured.ranking["rmse"][0] < 0.02


def test_a_mast_without_tslist_is_compared_with_wrfout_at_its_own_heights(folder, guajira):
    from wrfwind.postproc.series.of_case import case_series

    mast = {"name": "Mast", "lat": 11.9, "lon": -72.2}
    series = case_series(wrfwind.load_case(guajira_case(folder, guajira, stations=[mast])), [40, 110])
    table = series.query("model == 'YSU' and domain == 'd02'").set_index("time")[
        ["wind_speed_40m", "wind_speed_110m"]
    ]
    result = wrfwind.validate(with_station(folder, guajira, table, mast, read={"stamp": "instant"}))
    own = result.scores.query("model == 'YSU-d02'")
    assert (list(own["height"]), list(own["n"])) == ([40, 110], [24, 24])
    assert own["rmse"].max() < 1e-4
    assert list(result.scores.query("model == 'ERA5'")["height"]) == [40]
    assert "leaves out Mast at 110 m, where there is no score for ERA5" in result.verdict


def test_era5_is_the_reference_for_a_case_without_stations(folder, guajira):
    result = wrfwind.validate(
        guajira_case(folder, guajira, stations=[], existing_runs={"YSU": guajira / "ysu"})
    )
    assert (result.reference, result.models) == ("ERA5", ["YSU-d01", "YSU-d02"])
    assert (result.scores["station"].nunique(), set(result.scores["height"])) == (9, {10, 100})
    assert "The reference is ERA5" in result.verdict


def test_a_record_of_another_year_is_explained(cli, folder, guajira):
    late = from_tslist(guajira, "qnse/balle.d02.TS.gz").shift(freq="365D").to_frame("speed")
    result = cli("validate", with_station(folder, guajira, late), "-o", folder / "none.csv")
    assert result.returncode == 2
    assert "2015-06-16 05:50 UTC, shares no times with the models, 2014-06-15" in result.stderr
    assert not (folder / "none.csv").exists()
    assert cli("validate", with_station(folder, guajira, late.shift(freq="-365D"))).returncode == 0


def test_users_text_stays_text_in_every_export(found, tmp_path):
    name = r"=cmd|'/c calc'!A1 & 5% _$#{}~^\input{x} Ñ"
    hostile = replace(
        found, scores=found.scores.assign(station=name), windows=found.windows.assign(station="[2cm]")
    )
    export(hostile, tmp_path)
    assert pd.read_csv(tmp_path / "scores.csv")["station"][0] == "'" + name
    assert json.loads((tmp_path / "validation.json").read_text())["scores"][0]["station"] == name
    latex = (tmp_path / "validation.tex").read_text()
    assert r"A1 \& 5\% \_\$\#\{\}\textasciitilde{}\textasciicircum{}\textbackslash{}input\{x\} Ñ &" in latex
    assert "\n{[}2cm{]} &" in latex
    for path in tmp_path.iterdir():
        text = path.read_text()
        assert "stations are synthetic" in text or text.count("\n") == 1  # a table without rows
    np.testing.assert_allclose(pd.read_csv(tmp_path / "scores.csv")["bias"], found.scores["bias"], rtol=1e-5)


def test_the_terminal_and_one_table_as_csv(cli, folder, guajira):
    result = cli("validate", guajira_case(folder, guajira), "-o", folder / "wins.csv", "--table", "wins")
    assert "QNSE-d02 has the lowest RMSE" in result.stdout
    assert pd.read_csv(folder / "wins.csv")["total"].sum() == 4 * 3


@pytest.mark.parametrize(
    ("arguments", "message", "cured"),
    [
        (["-o", "scores.xlsx"], "ends in .csv or .json or .tex", ["-o", "scores.tex"]),
        (["-o", "x.csv", "--table", "score"], "Did you mean scores", ["-o", "x.csv", "--table", "scores"]),
        (["-o", "synthetic.csv", "--force"], "one of the inputs", ["-o", "another.csv"]),
        (["-o", "mine/wins.csv"], "--force", ["-o", "mine/wins.csv", "--force"]),
        (["-o", "mine"], "--force", ["-o", "mine", "--force"]),
        (["--confidence", "95"], "0.5 to 0.999", ["--confidence", "0.95"]),
    ],
)
def test_a_bad_request_exits_2_and_its_cure_works(
    cli, guajira, tmp_path, monkeypatch, arguments, message, cured
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/wins.csv").write_text("mine")
    table = from_tslist(guajira, "qnse/balle.d02.TS.gz").to_frame("speed")
    case = with_station(tmp_path, guajira, table, existing_runs={"YSU": guajira / "ysu"})
    result = cli("validate", case, *arguments)
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr
    assert [path.read_text() for path in (tmp_path / "mine").iterdir()] == ["mine"]
    assert cli("validate", case, *cured).returncode == 0
    assert cli("validate", case, *(word for word in cured if word != "--force")).returncode == 0  # and again


@pytest.mark.parametrize(
    ("flags", "message", "key"),
    [
        ([], "no model output", "existing_runs"),
        (["--against-era5"], "the case has no ERA5", "forcing.reanalysis"),
    ],
)
def test_a_case_with_nothing_to_score_names_the_key_that_cures_it(
    cli, guajira, tmp_path, flags, message, key
):
    stations = [BALLENAS | {"files": guajira / "stations/ballenas_synthetic.csv"}]
    result = cli("validate", write_case(tmp_path, stations=stations, forcing={"cache": "cache"}), *flags)
    assert (result.returncode, message in result.stderr, key in result.stderr) == (2, True, True)
    cured = guajira_case(tmp_path, guajira, stations=stations, existing_runs={"YSU": guajira / "ysu"})
    assert cli("validate", cured, *flags).returncode == 0


def test_inspect_shows_what_was_understood_and_its_output_reads_back(cli, tmp_path):
    source, tidy = tmp_path / "synthetic.txt", tmp_path / "tidy.csv"
    source.write_text(SAMPLES["nrg-sdr.tsv"].text)
    shown = cli("inspect", source, "-o", tidy).stdout
    for expected in ("NRG, 48 rows", "CH1Avg, read as mph", "UTC-5, from the lines above", "11.7, -72.72"):
        assert expected in shown
    first, again = (cli("inspect", path, "--json").json["read"] for path in (source, tidy))
    assert again["speed_mean"] == pytest.approx(SPEEDS.mean(), abs=1e-3)
    for key in ("records", "start", "end", "stamp", "height", "variables"):
        assert again[key] == first[key]
    assert cli("inspect", source, "-o", source).returncode == 2


@pytest.mark.parametrize(
    ("flag", "bad", "good"),
    [
        ("--speed-unit", "furlongs", "m/s"),
        ("--utc-offset", "40", "0"),
        ("--stamp", "late", "end"),
        ("--column", "speed", "speed=2"),
    ],
)
def test_a_bad_flag_is_named_and_a_good_value_works(cli, tmp_path, flag, bad, good):
    (tmp_path / "synthetic.csv").write_text(SAMPLES["plain.csv"].text)
    result = cli("inspect", tmp_path / "synthetic.csv", flag, bad)
    assert (result.returncode, flag in result.stderr) == (2, True)
    assert cli("inspect", tmp_path / "synthetic.csv", flag, good).returncode == 0


def test_inspect_replaces_only_its_own_output_unless_forced(cli, tmp_path):
    source, other = tmp_path / "synthetic.csv", tmp_path / "other.csv"
    source.write_text(SAMPLES["plain.csv"].text)
    other.write_text("mine")
    assert (cli("inspect", source, "-o", other).returncode, other.read_text()) == (2, "mine")
    assert cli("inspect", source, "-o", other, "--force").returncode == 0
    assert cli("inspect", source, "-o", other).returncode == 0
    assert cli("inspect", source, "-o", source, "--force").returncode == 2


def test_a_validation_prints_its_verdict_and_ranking_in_a_few_lines(found):
    lines = repr(found).splitlines()
    assert (lines[0], len(lines)) == (found.verdict, 3 + 7)
    assert "synthetic" in lines[1]
    assert all("unknown" in line for line in lines[4:])
    assert "<td>QNSE-d02</td><td>0.19</td>" in found._repr_html_()


def test_inspect_takes_a_frame_and_a_home_folder_and_still_returns_a_dict(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    found = wrfwind.inspect_station(wave().data, output="~/tidy.csv")
    assert isinstance(found, dict)
    assert found["read"]["speed_mean"] == pytest.approx(8)
    assert len(pd.read_csv(tmp_path / "tidy.csv")) == len(found.data) == 432
    assert len(repr(found).splitlines()) <= 12
    assert copy.deepcopy(found).keys() == {"read", "quality"}
