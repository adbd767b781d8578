import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import wrfwind
from tests.observations.networks.services import JUNE, in_knots, reports, stdmet, wind
from wrfwind.api.stations import find_stations
from wrfwind.base.exports import write_csv
from wrfwind.cases.prefixes import station_prefixes
from wrfwind.observations.record import Record
from wrfwind.report.figures.public_stations import public_station_map
from wrfwind.validation.modelled import at_height
from wrfwind.validation.observed import station_quality
from wrfwind.validation.pairing import pair
from wrfwind.validation.result import OBSERVED

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
NAMES = [
    "NO",
    "007",
    "1e3",
    "null",
    "=1+1",
    "a: [b] #c",
    "$x^$ {{ 7*7 }}",
    "<b>É'\"\\",
    "Ballenas",
    "Ballenas",
]


def add_buoy(services, code, name, lat, lon, text, height="5.0"):
    files = {f"historical/stdmet/{code.lower()}h2014.txt.gz": text}
    services.buoy(code, name, [("2010-01-01", "", lat, lon, height)], files)


def test_adding_keeps_the_file_and_is_safe_to_repeat(services, case):
    services.airport(
        "COI0000SKRH", "ESTRELLA", 11.526, -72.926, reports(JUNE.append(JUNE + pd.Timedelta(days=30)))
    )
    original = b"# mine\r\n" + case.read_bytes().replace(b"\n", b"  # why\r\n")
    case.write_bytes(original)
    prefixes = station_prefixes(wrfwind.load_case(case))
    assert find_stations(case, add=True).stations[0].added
    lines = case.read_bytes().splitlines(keepends=True)
    assert b"".join(line for line in lines if b"ESTRELLA" not in line) == original
    assert station_prefixes(wrfwind.load_case(case)) == prefixes | {"ESTRELLA": "estr2"}

    edited = (
        case.read_bytes().replace(b"ESTRELLA", b"Airport").replace(b"- 2014-06", b"- 2014-06\r\n- 2014-07")
    )
    case.write_bytes(edited)
    june = case.parent / "case.stations/ghcnh-COI0000SKRH/2014-06.psv"
    june.write_text(cleaned := june.read_text().replace("|7.0|", "||"))
    with pytest.warns(wrfwind.DataWarning, match="left as they are"):
        again = find_stations(case, add=True).stations[0]
    assert (again.added, again.name_in_case) == (False, "Airport")
    assert case.read_bytes() == edited and june.read_text() == cleaned and june.with_stem("2014-07").exists()


def test_one_site_with_two_ids_is_added_once(services, case):
    services.airport("COI0000SKRH", "METAR", 11.526, -72.926, reports(JUNE))
    services.airport("COM00080035", "SYNOP", 11.53, -72.93, reports(JUNE[::3]))
    services.airport("COL000PIER1", "PIER", 12.26, -71.95, reports(JUNE))
    add_buoy(services, "PIER1", "Pier with a known height", 12.26, -71.95, stdmet(JUNE[:600]))
    found = find_stations(case, add=True)
    assert {each.id: each.same_as for each in found.stations if not each.added} == {
        "COM00080035": "COI0000SKRH",
        "COL000PIER1": "PIER1",
    }
    assert find_stations(case, add=True, only="com00080035").stations[0].added


def test_a_started_campaign_is_warned_of(services, case):
    services.airport("COI0000SKRH", "RIOHACHA", 11.526, -72.926, reports(JUNE))
    (case.parent / "case.work/runs/YSU/2014-06").mkdir(parents=True)
    with pytest.warns(wrfwind.DataWarning, match="now outdated"):
        find_stations(case, add=True)


def test_names_stay_text_in_the_case_the_tslist_and_the_map(services, case):
    for n, name in enumerate(NAMES):
        add_buoy(services, f"4200{n}", name, 10.5 + n / 4, -74, stdmet(JUNE[:48]))
    found = find_stations(case, case.with_name("map.svg"), add=True)
    expected = [*NAMES[:-2], "Ballenas (42008)", "Ballenas (42009)"]
    assert [each.name for each in wrfwind.load_case(case).stations[4:]] == expected
    assert [each["name"] for each in yaml.safe_load(case.read_bytes())["stations"][4:]] == expected
    labels = public_station_map(wrfwind.load_case(case), found.stations).axes[0].texts
    assert [each.get_text() for each in labels] == [f"{n} {name}" for n, name in enumerate(NAMES, 1)]
    assert not any(each.get_parse_math() for each in labels) and "<b>" not in found.map.read_text()
    assert "<b>" not in found._repr_html_()
    wrfwind.render_case(case, case.with_name("rendered"))
    rows = next(case.parent.rglob("tslist")).read_bytes().splitlines()[3:]
    assert len({row[26:31] for row in rows}) == len(rows) == 14
    assert [(float(row[32:39]), float(row[40:48])) for row in rows[4:]] == [
        (10.5 + n / 4, -74) for n in range(10)
    ]
    assert rows[10].startswith(b"$x^$ {{ 7*7 }} ")


def bias_of_a_perfect_model(case):
    """And the count of pairs. The model has the true 10 m wind, as tslist's 10-minute means."""
    loaded = wrfwind.load_case(case)
    station = loaded.stations[-1]
    times = pd.date_range(JUNE[0], periods=6 * len(JUNE), freq="10min")
    data = pd.DataFrame({"speed": wind(times + pd.Timedelta(minutes=5)), "direction": 90.0}, times)
    roughness = 0.0002 if station.offshore else 0.03  # m: the open sea, and open land
    model = at_height(Record(data, pd.Timedelta(minutes=10), "start", height=10.0), station.height, roughness)
    (pairs,) = pair(station.name, station_quality(loaded, station).record, {"model": model}, [])
    errors = pairs.speed["model"] - pairs.speed[OBSERVED]
    return errors.mean(), errors.std(), len(errors)


def test_daytime_reports_in_knots_with_specials_and_flags_do_not_bias_a_score(services, case):
    day = JUNE[JUNE.hour >= 13]
    assert wind(day).mean() - wind(JUNE).mean() > 1.5  # what comparing plain means would make of it
    routine = reports(day, in_knots(day))
    routine.loc[day[::10], ["speed", "quality"]] = 12.9, "2"
    gusty = day[::4] + pd.Timedelta(minutes=23)
    rows = pd.concat([routine, reports(gusty, in_knots(gusty) + 4.1, kind="FM16")]).sort_index()
    services.airport("COI0000SKRH", "RIOHACHA", 11.526, -72.926, rows)
    find_stations(case, add=True)
    bias, scatter, count = bias_of_a_perfect_model(case)
    assert abs(bias) < 0.03 and count == 0.9 * len(day)
    assert scatter == pytest.approx(1852 / 3600 / np.sqrt(12), abs=0.02)  # that of rounding alone


@pytest.mark.parametrize(
    ("stated", "true", "least", "most"), [("5.0", 5, 0, 0.01), ("", 4, 0, 0.01), ("", 5, 0.1, 0.2)]
)
def test_a_buoy_is_scored_at_its_height_and_time(services, case, stated, true, least, most):
    """An assumed height biases a score only as far as it is wrong: 2% for 4 m in place of 5."""
    times = JUNE + pd.Timedelta(minutes=50)
    speed = wind(times - pd.Timedelta(minutes=4)) * np.log(true / 0.0002) / np.log(10 / 0.0002)
    add_buoy(services, "42058", "Caribbean", 12.9, -74.0, stdmet(times, speed), stated)
    find_stations(case, add=True)
    bias, scatter, _ = bias_of_a_perfect_model(case)
    assert least <= abs(bias) < most and scatter < 0.07


def test_validate_scores_the_added_stations_and_repeats_their_cautions(services, demo_folder, tmp_path):
    case = shutil.copytree(demo_folder, tmp_path / "demo") / "case.yaml"
    day = JUNE[JUNE.hour >= 13]
    services.airport("COI0000SKPB", "=1+1", 12.26, -71.97, reports(day, in_knots(day)))
    add_buoy(services, "42058", "007", 11.7, -72.72, stdmet(JUNE))
    find_stations(case, add=True)
    result = wrfwind.validate(case)
    assert {("=1+1", 10), ("007", 5)} < set(
        zip(result.scores["station"], result.scores["height"], strict=True)
    )
    notes = " ".join(note for note in result.notes if note.startswith("=1+1"))
    assert "assumed to be at 10 m" in notes and "whole knots" in notes and "from 08:00 to 18:00" in notes
    assert "\n'=1+1," in write_csv(result.scores, tmp_path / "scores.csv").read_text()


def test_the_command(services, case, cli):
    services.airport("COI0000SKRH", "[red]X\x1b[2J", 11.526, -72.926, reports(JUNE, in_knots(JUNE)))
    assert (
        cli("stations", case, "--dry-run").stdout.startswith(f"ghcnh: {services.url}") and not services.asked
    )
    table = cli("stations", case).stdout
    assert "[red]X [2J" in table and "10 m assumed" in table and "boundary zone, whole knots" in table
    assert case.with_suffix(".stations.png").read_bytes().startswith(b"\x89PNG")

    add_buoy(services, "42058", "Caribbean", 12.9, -74.0, stdmet(JUNE))
    shutil.rmtree(case.parent.parent / "cache")
    services.faults["/ndbc/data/historical/stdmet/42058h2014.txt.gz"] = ["page"] * 3
    result = cli("stations", case, "--add", "--json", "-o", case.with_name("map.svg"))
    assert result.returncode == 1 and "error page" in result.json["failed"]["42058"]
    expected = {
        "id": "COI0000SKRH",
        "network": "ghcnh",
        "lat": 11.526,
        "lon": -72.926,
        "domain": "d02",
        "added": True,
    }
    assert result.json["stations"][0].items() >= expected.items()
    assert cli("check", case).returncode == 0


def test_a_case_without_public_stations_is_told_so(services, case, cli):
    before = case.read_bytes()
    result = cli("stations", case, "--add")
    assert (result.returncode, case.read_bytes()) == (0, before) and "No public station" in result.stdout
