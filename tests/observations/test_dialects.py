import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.observations.samples import DIRECTIONS, SAMPLES, SPEEDS, TIMES, ideam_new, ideam_old
from wrfwind.base.errors import InputError
from wrfwind.observations.reading import read_station

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")


def assert_is_the_sample(record, name=""):
    assert list(record.data.index) == list(TIMES)
    np.testing.assert_allclose(record.data["speed"], SPEEDS, atol=1e-3)
    if not name.startswith("ideam"):
        np.testing.assert_allclose(record.data["direction"], DIRECTIONS, atol=1e-3)


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def cells(name):
    text = SAMPLES[name].text
    if name.endswith(".txt"):
        return [line.split() if name != "isd.txt" else [line] for line in text.splitlines()]
    separator = "\t" if "\t" in text else ";" if ";" in text else ","
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def typed(cell):
    """As a spreadsheet takes a cell in."""
    try:
        return (
            float(cell.replace(",", "."))
            if len(cell) < 20 and cell.count(",") < 2 and cell != "NAN"
            else cell
        )
    except ValueError:
        return cell


def as_workbook(name):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["These notes are synthetic too."])
    sheet = book.create_sheet("Datos")
    for row in cells(name):
        sheet.append([cell if name == "isd.csv" else typed(cell) for cell in row])
    book.save(file)
    return file.getvalue()


def as_spanish_excel(name):
    """Semicolons, decimal commas, every row as wide as the widest, and the Windows code page."""
    rows, file = cells(name), io.StringIO()
    width = max(map(len, rows))
    for row in rows:
        respelt = [f"{n:.12g}".replace(".", ",") if isinstance(n := typed(c), float) else c for c in row]
        csv.writer(file, delimiter=";").writerow(
            (row if name == "isd.csv" else respelt) + [""] * (width - len(row))
        )
    return file.getvalue().encode("cp1252")


def as_zip(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.txt", "Synthetic, for a test.")
        archive.writestr("__MACOSX/._data", b"\0\5\26\7")
        archive.writestr(f"../{name}.gz", gzip.compress(SAMPLES[name].text.encode()))
    return file.getvalue()


SAVES = {
    "as exported": lambda name: SAMPLES[name].text,
    "utf-16": lambda name: SAMPLES[name].text.replace("\n", "\r\n").encode("utf-16"),
    "old mac": lambda name: SAMPLES[name].text.replace("\n", "\r").encode("mac_roman"),
    "titled": lambda name: (
        "\ufeffWind report, 2014-06-20\n\n" + SAMPLES[name].text.replace("\n", "\n\n") + "End\n"
    ),
    "capitals": lambda name: SAMPLES[name].text.upper(),
    "small letters": lambda name: SAMPLES[name].text.lower(),
    "zip of gzip": as_zip,
    "workbook": as_workbook,
    "spanish excel": as_spanish_excel,
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_dialect_gives_the_same_record_however_it_is_saved(tmp_path, name, save):
    sample = SAMPLES[name]
    record = read_station(saved(tmp_path, "station", SAVES[save](name)), sample.options)
    assert_is_the_sample(record, name)
    assert (record.readings[0].dialect, record.height) == (sample.dialect, sample.height)
    assert record.interval == pd.Timedelta(hours=1)


@pytest.mark.parametrize(
    "name",
    [
        "dimar.tsv",
        "isd.txt",
        "isd.csv",
        "asos.csv",
        "windographer.tsv",
        "nrg-sdr.tsv",
        "nasa-power.csv",
        "open-meteo.csv",
        *("windcube.tsv", "zx.csv", "wind-toolkit.csv", "nsrdb.csv", "tmy3.csv", "nora3.csv", "vortex.txt"),
        *("ninja.csv", "pvgis.csv", "epw.csv"),
    ],
)
def test_the_position_is_found(tmp_path, name):
    record = read_station(saved(tmp_path, name, SAMPLES[name].text), SAMPLES[name].options)
    assert (record.lat, record.lon) == pytest.approx((11.7, -72.72))


@pytest.mark.parametrize(
    "name",
    [
        "isd.txt",
        "isd-lite.txt",
        "asos.csv",
        "inmet.csv",
        "ndbc-realtime.txt",
        "nasa-power.csv",
        "era5.csv",
        "zx.csv",
        "knmi.csv",
        "fluxnet.csv",
        "tmy3.csv",
        "epw.csv",
    ],
)
def test_air_temperature_is_in_kelvin(tmp_path, name):
    record = read_station(saved(tmp_path, name, SAMPLES[name].text), SAMPLES[name].options)
    np.testing.assert_allclose(record.data["temperature"], 301.2, atol=0.06)


@pytest.mark.parametrize(
    ("name", "pascals"),
    [
        ("inmet.csv", 101020),
        ("era5.csv", 101020),
        ("ndbc-1990s.txt", 99900),
        ("nasa-power.csv", 99900),
        ("open-meteo.csv", None),
    ],
)
def test_only_pressure_at_the_station_is_taken_and_999_is_a_pressure(tmp_path, name, pascals):
    data = read_station(saved(tmp_path, name, SAMPLES[name].text)).data
    assert (data["pressure"].mean() if "pressure" in data else None) == pytest.approx(pascals)


def test_ideam_files_of_one_variable_each_join(tmp_path):
    files = [
        saved(
            tmp_path, "dir.csv", ideam_new("DIR VIENTO,Dirección del viento cada 10 min", "°", lambda s, d: d)
        ),
        saved(tmp_path, "vel.csv", SAMPLES["ideam-old.csv"].text),
        saved(
            tmp_path,
            "t.csv",
            ideam_old("TEMPERATURA,TA2_AUT_60,Temperatura del aire a 2 metros", lambda s, d: 28),
        ),
    ]
    record = read_station(files)
    assert_is_the_sample(record)
    assert (record.data["temperature"] == 301.15).all()
    assert (record.name, record.utc_offset) == ("SINTÉTICA [10000001]", -5)


@pytest.mark.parametrize(
    "series",
    [
        "CAUDAL,Q_MEDIA_D,Caudal medio diario",
        "VEL VIENTO,VVMXAG_CON,Velocidad del viento máxima diaria",
        "VEL VIENTO,RCAM_CON,Recorrido del viento",
        "PRECIPITACION,PTPM_CON,Día pluviométrico",
    ],
)
def test_ideam_series_that_are_not_mean_wind_are_refused_by_name(tmp_path, series):
    with pytest.raises(InputError, match=f"{series.split(',')[2]}, which is not wind"):
        read_station(saved(tmp_path, "x.csv", ideam_old(series, lambda s, d: s)))


def test_several_stations_are_never_mixed(tmp_path):
    other = ideam_new("VEL VIENTO,Velocidad del viento cada 10 min", "m/s", lambda s, d: 1.0, code=10000002)
    both = saved(tmp_path, "both.csv", other + SAMPLES["ideam-new.csv"].text.partition("\n")[2])
    apart = [saved(tmp_path, "a.csv", other), saved(tmp_path, "b.csv", SAMPLES["ideam-new.csv"].text)]
    for files in (both, apart):
        with pytest.raises(InputError, match=r"several stations: 10000002, 10000001.*--station-id"):
            read_station(files)
    assert_is_the_sample(read_station(both, {"station_id": "0010000001"}), "ideam")
    with pytest.raises(InputError, match=r"no station 7\. It holds 10000002"):
        read_station(both, {"station_id": "7"})


def test_one_station_is_taken_from_inmets_archive_of_many(tmp_path):
    with zipfile.ZipFile(tmp_path / "2014.zip", "w") as archive:
        archive.writestr("2014/a.CSV", SAMPLES["inmet.csv"].text.encode("latin-1"))
        archive.writestr(
            "2014/b.CSV", SAMPLES["inmet.csv"].text.replace("A000", "A999").replace("2014/", "2015/")
        )
    assert_is_the_sample(read_station(tmp_path / "2014.zip", {"station_id": "a000"}))


def test_open_meteos_current_and_daily_tables_are_not_mixed_in(tmp_path):
    place, _, hourly = SAMPLES["open-meteo.csv"].text.partition("\n\n")
    current = "time,wind_speed_10m (km/h)\n2014-06-20T10:15,30.0"
    daily = "time,sunshine (s),wind_speed_10m_max (km/h)\n2014-06-12,1,60.0\n2014-06-13,1,61.0\n"
    assert_is_the_sample(read_station(saved(tmp_path, "x.csv", f"{place}\n\n{current}\n\n{hourly}\n{daily}")))


def test_older_nasa_power_files_state_their_zone_only_in_their_name(tmp_path):
    text = SAMPLES["nasa-power.csv"].text.replace(" in LST", "")
    solar, utc = (read_station(saved(tmp_path, f"POWER_{zone}.csv", text)) for zone in ("LST", "UTC"))
    assert (solar.data.index[0], utc.data.index[0]) == (TIMES[0], TIMES[0] - pd.Timedelta(hours=5))
    assert "--utc-offset" in solar.notes[0]


def test_a_zone_that_the_file_names_is_used(tmp_path):
    file = saved(tmp_path, "x.csv", SAMPLES["asos.csv"].text.replace("Etc/UTC", "America/Chicago"))
    record = read_station(file)
    assert (record.data.index[0], record.utc_offset) == (TIMES[0] + pd.Timedelta(hours=5), -6)


def test_an_hourly_buoy_report_is_a_short_mean_and_not_the_hours(tmp_path):
    assert read_station(saved(tmp_path, "x", SAMPLES["ndbc-1990s.txt"].text)).stamp == "instant"


def rows(pattern):
    cells = zip(TIMES, SPEEDS, DIRECTIONS, strict=True)
    return "".join(pattern.format(*each, minute=60 * each[0].hour + each[0].minute) for each in cells)


def test_headings_may_be_listed_above_the_table(tmp_path):
    listed = "# Col. 1 : Date Time (yyyy-mm-ddThh:mm:ssZ)\n# Col. 2 : Wind speed (m/s)\n"
    listed += "# Col. 3 : Wind direction (degrees)\n# 01 02 03\n\n"
    text = listed + rows("{0:%Y-%m-%dT%H:%M:%SZ} {1}  {2}\n")
    assert_is_the_sample(read_station([saved(tmp_path, "listed.txt", text)]))


def test_a_time_may_be_the_minute_of_its_day(tmp_path):
    text = "# Times are UTC\n# y m d minute WS/(m/s) WD/deg\n" + rows("{0:%Y %m %d} {minute} {1} {2}\n")
    assert_is_the_sample(read_station([saved(tmp_path, "minutes.txt", text)]))


def test_heights_may_have_a_row_of_their_own(tmp_path):
    text = "variable_name,wind_speed (m/s),wind_direction\nheight,80,80\n" + rows("{0}+00:00,{1},{2}\n")
    record = read_station([saved(tmp_path, "weather.csv", text)])
    assert_is_the_sample(record)
    assert record.height == 80


def test_a_written_date_outranks_a_count_of_seconds_before_it(tmp_path):
    text = "Timestamp (s),Time and Date,speed (m/s),direction\n" + rows("5475{minute:04d}0,{0}Z,{1},{2}\n")
    assert_is_the_sample(read_station([saved(tmp_path, "lidar.csv", text)]))
