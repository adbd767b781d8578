import codecs
import datetime as dt
import itertools
import json

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tests.support import REPOSITORY, SMALL_CASE, write_case
from wrfwind import DataWarning, InputError, case_schema, load_case
from wrfwind.cases.dates import parse_moment, parse_month
from wrfwind.cases.matrix import runs
from wrfwind.cases.writing import write_case as write_commented

TEXT = SMALL_CASE.read_text()
CASES = [*sorted((REPOSITORY / "cases").glob("*.yaml")), REPOSITORY / "wrfwind/demo/case.yaml"]


def load_bytes(folder, data):
    (folder / "case.yaml").write_bytes(data.encode() if isinstance(data, str) else data)
    return load_case(folder / "case.yaml")


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace(": -7", ": \u22127"),
        TEXT.encode("utf-16"),
        TEXT.replace("Colombia's", "Colombia\u2019s \u00a9").encode("cp1252"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("2014-06-15 06:00", "2014-06-15_06:00:00"),
        TEXT.replace("2014-06-15 06:00", "2014-06-15T01:00-05:00"),
        TEXT.replace("2014-06-15 06:00", "15/06/2014 6:00"),
        TEXT.replace("2014-06-15 06:00", "'June 15, 2014 6:00 am'"),
        TEXT.replace("2014-06-15 06:00", "15 de junio de 2014 06:00"),
        TEXT.replace("[YSU, MYJ, QNSE]", "[ysu, Myj, qnse]"),
        TEXT.replace("utc_offset: -5", "utc_offset: -05:00"),
        TEXT.replace("levels: 36", "levels: 036"),
        TEXT.replace("ref_lon: -73.0", "ref_lon: 287"),
    ],
    ids=itertools.count(),
)
def test_a_case_as_people_save_it_is_the_same_case(tmp_path, saved):
    assert saved != TEXT
    assert load_bytes(tmp_path, saved).model_dump() == load_case(SMALL_CASE).model_dump()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "levels: 40\n", r"line 30: The key levels is given twice, first on line 10"),
        (TEXT.replace("2014-06-15 06", "05/06/2014 06"), r"line 14 .*day or its month first.*YYYY-MM-DD"),
        (TEXT.replace("2014-06-16", "2014-06-31"), r"line 14 .*not in the calendar"),
        (TEXT.replace("ref_lat: 11.8", "ref_lat: 11,8"), r"line 6 .*Write decimals with a point"),
        (TEXT.replace("levels: 36", "levls: 36"), r"line 10 .*Did you mean levels\?"),
        (TEXT.replace("levels: 36", "levels:"), r"line 10 .*empty"),
        (TEXT.replace("lat: 12.36", "lat: .nan"), r"line 20 .*not a number"),
        (TEXT.replace("QNSE]", "QNES]"), r"line 17 .*Did you mean QNSE\?"),
        (TEXT.replace("QNSE]", "ysu]"), r"line 17 .*YSU is given twice"),
        (TEXT.replace("prefix: boliv", "prefix: estre"), r"line 21 .*prefix estre is given twice"),
        (TEXT.replace("format: 1", "format: 2"), r"line 2 .*Upgrade wrfwind"),
        (TEXT.replace("format: 1", ""), r"format is missing"),
        (TEXT.replace("  - {dx", "\t- {dx"), r"line 8: .*not tabs"),
        (TEXT.replace("{radt: 30}", "\n      radt: 9, 3"), r"could be a list or text"),
        (TEXT.replace("Ballenas", '"a\\nb"'), r"line 22 .*control character"),
        (TEXT + "variants: {later: {months: [2015-01]}}\n", r"line 30 .*cannot change months"),
        ("# ñ\n".encode() + TEXT.replace("Bolivar", "Bolívar").encode("cp1252"), r"line 22: .*as UTF-8"),
        (TEXT.replace("end: 2014", "end: 9014"), r"line 14 .*2014 to 9014 .*limit of 30 years"),
        (TEXT.replace("end: 2014", "end: 2104"), r"line 14 .*limit of 30 years.*Check the years"),
        (TEXT.replace("start: 2014", "start: 1014"), r"line 14 .*limit of 30 years"),
        (TEXT.replace("start: 2014-06-15", "start: 0001-01-01"), r"line 14 .*Check its year"),
        (TEXT + "months: 9999-12\n", r"line 30 .*Check its year"),
        ("format: 1\ndates: [" + "{start: 2000-01-01, end: 2020-01-01}," * 26 + "]", "520 years"),
        (TEXT.replace("{radt: 30}", "{radt: [" + "1," * 1002 + "]}"), "limit of 1,001 values"),
        (TEXT.replace("radt: 30", ",".join(f"k{n}: 1" for n in range(1000))), "limit of 1,000 keys"),
        (
            TEXT
            + f"months: {[f'{year}-01' for year in range(1940, 2010)]}\n"
            + f"variants: { {f'v{n}': {'levels': 40} for n in range(100)} }",
            "21,513 runs",
        ),
        ("", r"line 1: It is empty"),
        ("format: 1\nname: " + "[" * 50_000, r"line 2: .*(limit of 20 levels|nesting depth)"),
        ("format: 1\nname: " + "[" * 21 + "]" * 21, r"line 2: .*limit of 20 levels"),
        ("format: 1\nname: &loop [*loop]", r"limit of 20 levels"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
            "50,000 values",
        ),
        (TEXT + "#" * 2**20, r"limit of 1,024 KiB"),
    ],
    ids=itertools.count(),
)
def test_a_refusal_names_the_file_the_line_and_the_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"case\.yaml.*{message}"):
        load_bytes(tmp_path, text)


def test_names_and_signs_in_a_case_saved_as_cp1252(tmp_path):
    text = TEXT.replace("Bolivar", "Bolívar")
    clean = load_bytes(tmp_path, text).model_dump()
    with pytest.warns(DataWarning, match="Windows-1252. If Bolívar looks wrong"):
        assert load_bytes(tmp_path, text.replace(": -7", ": \u20137").encode("cp1252")).model_dump() == clean


def test_the_dates_of_existing_runs_may_be_wider_than_any_run():
    case = load_case({"existing_runs": {"YSU": "."}, "dates": {"start": "1900-01-01", "end": "2100-01-01"}})
    assert case.dates[0].end.year == 2100


def test_yaml_does_not_reinterpret_text(tmp_path):
    case = load_bytes(
        tmp_path, "format: 1\nmonths: 2014.10\nstations: [{name: NO, prefix: 010, lat: 1, lon: 2}]"
    )
    assert (case.months, case.stations[0].name, case.stations[0].prefix) == (["2014-10"], "NO", "010")


@given(
    st.datetimes(dt.datetime(1940, 1, 1), dt.datetime(2100, 1, 1)),
    st.sampled_from(["%Y-%m-%d %H:%M", "%Y/%m/%dT%H:%M:00Z", "%d %b %Y %H:%M", "%B %d, %Y %I:%M %p"]),
)
def test_dates_read_back_as_strftime_wrote_them(time, spelling):
    assert parse_moment(time.strftime(spelling)) == time.replace(second=0, microsecond=0)
    for month in ("%Y-%m", "%m/%Y", "%Y%m", "%b %Y", "%Y-%m-01"):
        assert parse_month(time.strftime(month)) == f"{time:%Y-%m}"


def test_a_month_has_its_spin_up_and_ends_on_the_next_first_instant(tmp_path):
    case = load_case(
        write_case(tmp_path, dates=None, months=["2016-12", "2016-02", "2016-03"], schemes="YSU")
    )
    assert [(f"{run.period.spin_up_start}", f"{run.period.end}") for run in runs(case)] == [
        ("2016-01-31 18:00:00", "2016-03-01 00:00:00"),
        ("2016-02-29 18:00:00", "2016-04-01 00:00:00"),
        ("2016-11-30 18:00:00", "2017-01-01 00:00:00"),
    ]


def test_variants_share_wps_unless_they_change_what_it_makes(tmp_path):
    variants = {
        "nudged": {"spectral_nudging": True},
        "ml": {"forcing": {"levels": "model"}, "schemes": "MYJ"},
    }
    case = load_case(write_case(tmp_path, schemes=["YSU"], variants=variants))
    assert {run.model: run.wps_variant for run in runs(case)} == {
        "YSU": None,
        "YSU+nudged": None,
        "MYJ+ml": "ml",
    }


@given(
    st.text(st.characters(categories=["L", "N", "P", "S"], include_characters=" "), min_size=1, max_size=30)
)
def test_any_text_survives_writing_and_reading(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("written") / "case.yaml"
    write_commented({"namelist": {"input": {"group": {"key": text, "keys": [text, 1.5e-7, True]}}}}, path)
    assert load_case(path).namelist.input == {"group": {"key": text, "keys": [text, 1.5e-7, True]}}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_the_schema_accepts_our_cases_and_refuses_a_misspelling(path):
    settings = json.loads(json.dumps(yaml.safe_load(path.read_text()), default=str))
    jsonschema.validate(settings, case_schema())
    with pytest.raises(jsonschema.ValidationError, match="levls"):
        jsonschema.validate(settings | {"levls": 3}, case_schema())


def test_format_1_opens_whole():
    case = load_case(REPOSITORY / "tests/formats/case-1.yaml")
    assert len(runs(case)) == 9
    assert case.namelist.input["physics"] == {"radt": 9, "cu_physics": [16, 0], "my_key": True}
    assert case.stations[0].read.speed_unit == "knots"
    assert case.cluster.stages.wrf.ranks == 4
    assert case.domains[1].box.north == 12.5
