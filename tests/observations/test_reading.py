import datetime as dt
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrfwind.base.errors import DataWarning, InputError
from wrfwind.observations import unpacking
from wrfwind.observations.reading import read_station
from wrfwind.observations.tables import rows
from wrfwind.observations.tables.cells import number
from wrfwind.observations.tables.headings import meaning
from wrfwind.observations.tables.stamps import ORDERS, parse_date

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")

HOURS = pd.date_range("2014-06-14 22:00", periods=5, freq="h")
HEAD = "time,speed (m/s)\n"


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        files = [tmp_path / f"{index}.csv" for index in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_station(files, options)

    return read


def hourly(values, head=HEAD, start="2014-06-15"):
    times = pd.date_range(start, periods=len(values), freq="h")
    return head + "".join(f"{time:%FT%R}Z,{value}\n" for time, value in zip(times, values, strict=True))


def hour_24(time):
    return f"{time - pd.Timedelta(days=1):%F};24:00" if time.hour == 0 else f"{time:%F;%R}"


@pytest.mark.parametrize(
    ("headings", "stamp"),
    [
        ("time", "%Y-%m-%d_%H:%M:%S"),
        ("Date/Time", "%-m/%-d/%Y %-I:%M %p"),
        ("FECHA Y HORA", lambda t: f"{t:%d/%m/%Y %I:%M:%S} {'a. m.' if t.hour < 12 else 'p. m.'}"),
        ("fecha_hora", "%d-jun-%y %H:%M"),
        ("Fecha", "%-d de junio de %Y %H:%M"),
        ("timestamp", "%a, %d %b %Y %H:%M:%S GMT"),
        ("timestamp", "%b %d, %Y %H:%M"),
        ("Datum", "%d.%m.%y %H:%M"),
        ("datetime", "%Y%m%d %H%M"),
        ("datetime", "%Y%m%dT%H%M%SZ"),
        ("datetime", "%Y%m%d%H%M%S"),
        ("datetime", "%Y-%m-%d %H"),
        ("datetime", "%Y-%m-%d %H:%M:%S.000"),
        ("datetime", lambda t: f"{t:%F}" if t.hour == 0 else f"{t:%F %T}"),
        ("datetime", lambda t: f"{t + pd.Timedelta(hours=5.5):%FT%T}+0530"),
        ("", "%Y-%m-%d %H:%M:%S"),
        ("time", lambda t: f"{t.timestamp():.0f}"),
        ("time", lambda t: f"{t.timestamp() * 1000:.0f}"),
        ("time", lambda t: f"{t.timestamp() / 86400 + 25569:.5f}".replace(".", ",")),
        ("Date;Time", hour_24),
        ("Date;Time", "%Y-%m-%d 00:00:00;%H:%M:%S"),
        ("Date;Time", "%Y%m%d;%H"),
        ("YYYYMMDD;H", "%Y%m%d;%-H"),
        ("Date;Time", lambda t: f"{t:%F};{t.hour * 100}"),
        ("Date;Time", lambda t: f"{t:%F};{t.hour / 24:.6f}"),
        ("Data;Hora", "%d/%m/%Y;%Hh%M"),
        ("Hora;Día", "%H:%M;%d/%m/%Y"),
        ("Date;", "%d/%m/%Y;%H:%M"),
        ("date;hour;minute", "%F;%-H;0"),
        ("AÑO;MES;DÍA;HORA;MINUTO", "%Y;junio;%d;%H;%M"),
        ("year;doy;hhmm", "%Y;%j;%H%M"),
        ("time_local;time_utc", lambda t: f"{t - pd.Timedelta(hours=5):%F %R};{t:%F %R}"),
    ],
)
def test_stamps_as_people_write_them(read, headings, stamp):
    body = "".join(f"{stamp(time) if callable(stamp) else time.strftime(stamp)};4,5\n" for time in HOURS)
    data = read(f"{headings};speed (m/s)\n{body}", utc_offset=0).data
    assert list(data.index) == list(HOURS)
    assert (data["speed"] == 4.5).all()


def test_a_workbooks_own_dates_and_times_of_day(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Fecha", "Hora", "Velocidad\n(m/s)"])
    for clock in (dt.time(0), dt.time(23), dt.timedelta(hours=24)):
        book.active.append([dt.datetime(2014, 6, 14), clock, 4.5])
    book.save(file)
    assert list(read(file.getvalue(), utc_offset=0).data.index) == [HOURS[0].floor("D"), HOURS[1], HOURS[2]]


@given(st.dates(dt.date(1900, 1, 1), dt.date(2099, 12, 31)))
def test_any_date_is_parsed_under_its_own_order(day):
    days = (day - dt.date(1970, 1, 1)).days
    for order, layout in zip(ORDERS, ("%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d"), strict=True):
        assert parse_date(day.strftime(layout))[ORDERS.index(order)] == days


@given(st.decimals(-99999, 99999, places=2))
def test_any_number_is_parsed_in_either_convention(value):
    english = f"{value:,}"
    assert number(english) == number(english.translate(str.maketrans(",.", ".,"))) == float(value)


@given(st.text(max_size=30))
def test_no_text_breaks_the_parsers(text):
    assert len(parse_date(text)) == 3
    assert isinstance(number(text, "direction"), float)
    assert (found := meaning(text)) is None or found.heading == text


@pytest.mark.parametrize(
    ("heading", "role", "height", "unit"),
    [
        ("WINDSPEED_KT", "speed", None, "knots"),
        ("Wind (km/h)", "speed", None, "km/h"),
        ("Avg Wind Speed [mph]", "speed", None, "mph"),
        ("wind speed 10-min mean (m s-1)", "speed", None, "m/s"),
        ("Velocidad del viento a 80 metros [m s⁻¹]", "speed", 80, "m/s"),
        ("VelViento (Km/hora)", "speed", None, "km/h"),
        ("Rapidez del viento (nudos)", "speed", None, "knots"),
        ("Intensidade do vento (nós)", "speed", None, "knots"),
        ("Velocidade média (m/s)", "speed", None, "m/s"),
        ("ws100", "speed", 100, None),
        ("WS_10m_ms", "speed", 10, "m/s"),
        ("Spd80mS", "speed", 80, None),
        ("SPD80MNSTD", "speed_std", 80, None),
        ("Speed 164 ft", "speed", 49.99, None),
        ("Desviación velocidad 40m", "speed_std", 40, None),
        ("Wind (°)", "direction", None, None),
        ("Direção do vento", "direction", None, None),
        ("Presión atmosférica (mmHg)", "pressure", None, "mmHg"),
        ("Temperatura (ºF)", "temperature", None, "°F"),
    ],
)
def test_headings_that_mean_something(heading, role, height, unit):
    found = meaning(heading)
    assert (found.role, found.height, found.unit and found.unit.name) == (role, height, unit)


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "Wind gust (m/s)",
            "Velocidad máxima",
            "Racha de viento (km/h)",
            "Hi Speed",
            "Wind Chill",
            "Wind Run",
        ),
        *(
            "Vertical wind speed",
            "Current speed (m/s)",
            "Dirección del oleaje",
            "wind_speed_flag",
            "Dir78mSStd",
        ),
        *(
            "Direct radiation",
            "Soil temperature",
            "Presión a nivel del mar",
            "Dew point temp",
            "Wind power (kW)",
        ),
    ],
)
def test_headings_that_must_not_be_taken_for_wind_or_air(heading):
    assert meaning(heading) is None


def test_compass_points_in_three_languages(read):
    points = {
        "N": 0,
        "nne": 22.5,
        "SO": 225,
        "ONO": 292.5,
        "L": 90,
        "Nordeste": 45,
        "Sur": 180,
        "north-west": 315,
    }
    points |= {"Sudoeste": 225, "Noroeste": 315, "99": 99, "270°": 270, "VRB": np.nan, "999": np.nan}
    record = read(hourly([f"3,{point}" for point in points], "time,speed (m/s),dir\n"))
    np.testing.assert_array_equal(record.data["direction"], list(points.values()))
    assert not record.notes


def test_codes_for_missing_values(read):
    codes = [
        "-9999",
        "-999",
        "999.9",
        "99.0",
        "-99",
        "9999",
        "NA",
        "n/a",
        "",
        "-",
        "S/D",
        "#N/A",
        "NULL",
        "77",
    ]
    record = read(hourly([4, *codes, "Calma", "6 m/s"]), missing=[77])
    assert list(record.data["speed"].dropna()) == [4, 0, 6]
    assert not record.notes


def test_99_km_h_is_a_gale(read):
    assert read(hourly([99, 999], "time,speed (km/h)\n")).summary()["speed_mean"] == pytest.approx(27.5)


def test_what_cannot_be_read_is_told_by_its_line(tmp_path):
    text = hourly([1, "about 2", "3 km/h", 4]) + "2014-06-31T00:00Z,5\nTotal,15\n2014-06-15T0"
    (tmp_path / "x.csv").write_text(text)
    with pytest.warns(DataWarning):
        record = read_station(tmp_path / "x.csv")
    assert list(record.data["speed"].dropna()) == [1, 4]
    notes = " ".join(record.notes)
    assert "missing: 2, first 'about 2' on line 3" in notes
    assert "left out: 2, first '2014-06-31T00:00Z,5' on line 6" in notes
    assert "last line is cut short" in notes


def test_date_order_comes_from_the_run_of_days_or_from_the_option(read):
    text = HEAD + "01/02/2014 23:00Z,3\n01/03/2014 00:00Z,3\n"
    record = read(text)
    assert record.data.index[0] == pd.Timestamp("2014-01-02 23:00")
    assert "month/day/year" in record.notes[0]
    assert read(text, date_order="dmy").data.index[0] == pd.Timestamp("2014-02-01 23:00")


def test_what_a_file_states_beats_an_option_and_says_so(read):
    text = "time (UTC),speed (km/h)\n2014-06-15 00:00,36\n"
    record = read(text, utc_offset=-5, speed_unit="knots")
    assert (record.data.index[0].hour, record.data["speed"].iloc[0], record.utc_offset) == (0, 10, -5)
    assert len(record.notes) == 2
    overruled = read(text, speed_unit="m/s", columns={"speed": 2}, shift_hours=5)
    assert (overruled.data.index[0].hour, overruled.data["speed"].iloc[0]) == (5, 36)


def test_summer_time_ends_without_losing_an_hour(read):
    text = HEAD + "".join(f"2014-11-02 {hour}:00,3\n" for hour in (0, 1, 1, 2))
    assert list(read(text, time_zone="America/Chicago").data.index.hour) == [5, 6, 7, 8]


def test_columns_mapped_by_hand(read):
    body = "x;2014-06-15;06:00;5;7;90\nx;2014-06-15;07:00;6;8;95\n"
    by_name = {"date": "päivä", "time": "klo", "speed_80m": "B", "speed_40m": "a", "direction": "C"}
    by_number = {"date": 2, "time": "3", "speed_80m": 5, "speed_40m": 4, "direction": 6}
    for head, columns in (("asema;päivä;klo;A;B;C\n", by_name), ("", by_number)):
        record = read(head + body, columns=columns, speed_unit="m/s", utc_offset=2)
        assert record.data.to_dict("list") == {"speed": [7, 8], "direction": [90, 95]}
        assert (record.height, list(record.levels[40]["speed"]), record.data.index[0].hour) == (80, [5, 6], 4)
    with pytest.raises(InputError, match=r"no column WS\. Its columns are: time, speed"):
        read(hourly([1, 2]), columns={"speed": "WS"})
    with pytest.raises(InputError, match="Did you mean speed"):
        read(hourly([1, 2]), columns={"sped": 2})


def test_a_masts_levels_take_the_nearest_vane(read):
    record = read(hourly(["5,7,100,200"] * 2, "time,V40 (m/s),V80 (m/s),Dir38m,Dir78m\n"))
    assert (record.height, *record.data.iloc[0]) == (80, 7, 200)
    assert (*record.at(40).data.iloc[0], *record.at(40).levels) == (5, 100, 80)


def test_overlapping_files_count_each_time_once_in_any_order(read):
    record = read(hourly([3, 9, 5], start="2014-06-15 02:00"), hourly([1, 2, 3, 4]))
    assert list(record.data["speed"]) == [1, 2, 3, 9, 5]
    assert record.notes == ["The files give different speeds for 1 times. The first file's were kept."]


def test_files_pasted_together_with_their_headings(read):
    record = read(hourly([1, 2]) + hourly([3, 4], start="2014-06-16"))
    assert (list(record.data["speed"]), record.notes) == ([1, 2, 3, 4], [])


def test_columns_lined_up_with_spaces(read):
    text = "# time  wind speed (m/s)  wind direction\n" + "".join(
        f"{time:%F %R}    4.5    90\n" for time in HOURS
    )
    data = read(text, utc_offset=0).data
    assert (list(data.index), *data.mean()) == (list(HOURS), 4.5, 90)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (",Wind speed,,Gust\nTime,Avg (m/s),Max (m/s),Speed (m/s)", "%F %R,4.5,9,12"),
        (",40 m,80 m\nTime,Speed (m/s),Speed (m/s)", "%F %R,3,4.5"),
        ("\t\tHi\tWind\nDate\tTime\tSpeed\tSpeed (m/s)", "%d/%m/%y\t%I:%M %p\t9\t4.5"),
        ('"time,""speed (m/s)"""', '"%F %R,""4.5"""'),
        ("time,speed (m/s);;", "%F %R,4.5;;"),
        ("AÃ±o,Mes,DÃ\xada,Hora,Velocidad (m/s)", "%Y,%m,%d,%H,4.5"),
        ("Fecha,Variable,Valor,Unidad", "%F %R,Velocidad del viento,16.2,km/h\n%F %R,Lluvia,7,mm"),
        ("TIMESTAMP,WS_ms_WVc(1),WS_ms_WVc(2)\nTS,m/s,Deg\n,WVc,WVc", "%F %T,4.5,200"),
    ],
)
def test_layouts_that_spreadsheets_and_loggers_make(read, head, row):
    record = read("\n".join([head, *HOURS.strftime(row)]), utc_offset=0)
    assert list(record.data.index) == list(HOURS)
    np.testing.assert_allclose(record.data["speed"], 4.5)
    assert not any("other speeds" in note for note in record.notes)


def test_a_date_written_once_a_day_and_statistics_at_the_foot(read, monkeypatch):
    times = pd.date_range("2014-06-14", periods=48, freq="h")
    body = "".join(f"{time.strftime('%d/%m/%Y') * (time.hour == 0)};{time:%R};4,5\n" for time in times)
    foot = "".join(f"{name};;9\n" for name in ("Promedio", "Máximo", "Mínimo", "Desviación", "Total"))
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", 200)
    data = read(f"Fecha;Hora;Vel (m/s)\n{body}{foot}", utc_offset=0).data
    assert (list(data.index), data["speed"].mean()) == (list(times), 4.5)


def test_blocks_join_without_a_seam(read, monkeypatch):
    text = hourly([f'{value},"two\nlines"' for value in range(60)], "time,speed (m/s),remark\n")
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", 100)
    assert list(read(text).data["speed"]) == list(range(60))


def test_archives_that_swell_past_the_limit_are_refused(read, monkeypatch):
    monkeypatch.setattr(unpacking, "_RATIO_FROM_BYTES", 2**20)
    swollen = (HEAD + "2014-06-15T00:00Z,3\n" * 200_000).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", swollen)
    for content in (gzip.compress(swollen), packed.getvalue()):
        with pytest.raises(InputError, match="more than the limit"):
            read(content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(unpacking.MOST_BYTES + 1)
    with pytest.raises(InputError, match="2 GiB"):
        read_station(tmp_path / "huge.csv")


def test_a_workbook_with_a_cell_far_away_is_refused_unread(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(InputError, match="limit for a workbook"):
        read(file.getvalue())
