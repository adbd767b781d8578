"""One synthetic record, written as each service and logger lays out its files. Nothing here was measured."""

# ruff: noqa: E501 (the rows keep their real shape)

from typing import NamedTuple

import numpy as np
import pandas as pd

# Every speed is a whole number of tenths of m/s, which each format can hold.
TIMES = pd.date_range("2014-06-12 05:00", periods=48, freq="h")
SPEEDS = np.round(6 + 3 * np.sin(np.arange(48) / 3), 1)
DIRECTIONS = (np.arange(48) * 70 % 350 + 10).astype(float)
KNOTS, MPH = 3600 / 1852, 1 / 0.44704
HOUR = pd.Timedelta(hours=1)


class Sample(NamedTuple):
    dialect: str
    text: str
    options: dict = {}  # noqa: RUF012
    height: float | None = None


def lines(head, row, utc_offset=0, newest_first=False):
    """`row` formats a local time, a speed in m/s and a direction."""
    rows = [row(t + utc_offset * HOUR, s, int(d)) for t, s, d in zip(TIMES, SPEEDS, DIRECTIONS, strict=True)]
    return head + "\n".join(reversed(rows) if newest_first else rows) + "\n"


def comma(number):
    return str(number).replace(".", ",")


IDEAM_OLD = (
    "CodigoEstacion,NombreEstacion,Latitud,Longitud,Altitud,Categoria,Entidad,AreaOperativa,Departamento,"
    "Municipio,FechaInstalacion,FechaSuspension,IdParametro,Etiqueta,DescripcionSerie,Frecuencia,Fecha,Valor,"
    "Grado,Calificador,NivelAprobacion\n"
)
IDEAM_NEW = "CodigoEstacion,NombreEstacion,Variable,Parametro,Fecha,Unidad,Valor,NivelAprobacion\n"


def ideam_old(series, value):
    station = "10000001,SINTÉTICA - AUT [10000001],12.2,-71.9,10,Climática,IDEAM,Area 5,La Guajira,Uribia"
    return lines(
        IDEAM_OLD,
        lambda t, s, d: (
            f"{station},20/08/2004 00:00,,{series},Horaria,{t:%Y-%m-%d %H:%M},{value(s, d)},50,,900"
        ),
        -5,
    )


def ideam_new(series, unit, value, code=10000001):
    def row(t, s, d):
        return f"{code},SINTÉTICA [{code}],{series},{t:%Y-%m-%d %H:%M},{unit},{value(s, d)},Preliminar"

    return lines(IDEAM_NEW, row, -5)


SAMPLES = {
    "plain.csv": Sample(
        "plain table",
        lines("time,wind_speed_m_s,wind_direction_deg\n", lambda t, s, d: f"{t:%FT%T}Z,{s},{d}"),
    ),
    "spanish.csv": Sample(
        "plain table",
        lines(
            "Estación sintética;;;\n;;;\nFecha;Hora;Velocidad del viento (km/h);Dirección del viento (°)\n",
            lambda t, s, d: f"{t:%d/%m/%Y;%H:%M};{comma(round(s * 3.6, 2))};{d}",
            -5,
        ),
        {"utc_offset": -5},
    ),
    "portuguese.csv": Sample(
        "plain table",
        lines(
            "Ano,Mês,Dia,Hora,Velocidade do vento (nós),Direção do vento (graus)\n",
            lambda t, s, d: f"{t.year},{t.month},{t.day},{t.hour},{s * KNOTS:.3f},{d}",
            -3,
        ),
        {"utc_offset": -3},
    ),
    "ideam-old.csv": Sample(
        "IDEAM",
        ideam_old("VEL VIENTO,VV_10_MEDIA_H,Velocidad 10 minutal del viento media horaria", lambda s, d: s),
    ),
    "ideam-new.csv": Sample(
        "IDEAM", ideam_new("VEL VIENTO,Velocidad del viento cada 10 min", "m/s", lambda s, d: s)
    ),
    "ideam-open-data.csv": Sample(
        "IDEAM",
        lines(
            "CodigoEstacion,CodigoSensor,FechaObservacion,ValorObservado,NombreEstacion,Latitud,Longitud,"
            "DescripcionSensor,UnidadMedida\n",
            lambda t, s, d: (
                f"0010000001,0103,{t:%m/%d/%Y %I:%M:%S %p},{s},SINTETICA,12.2,-71.9,Velocidad Viento,m/s"
            ),
            -5,
        ),
    ),
    "dimar.tsv": Sample(
        "DIMAR",
        lines(
            "Fecha [aaaa-mm-dd UT-5]\tHora [hh:mm:ss UT-5]\tLatitud [deg]\tLongitud [deg]\tEstacion [#]\t"
            "Velocidad_viento [m/s]\tQF [IODE]\tDireccion_viento [deg]\tQF [IODE]\n"
            "Date\tTime\tLatitude\tLongitude\tStation\tWind_speed\tQF\tWind_direction\tQF\n",
            lambda t, s, d: f"{t:%F%t%T}\t11.70\t-72.72\tSintetica\t{s}\t1\t{d}\t1",
            -5,
        ),
    ),
    "isd.txt": Sample(
        "NOAA ISD",
        lines(
            "",
            lambda t, s, d: (
                f"000099000199999{t:%Y%m%d%H%M}4+11700-072720FM-12+001499999V020{d:03d}1N"
                f"{round(s * 10):04d}19999999N999999999+02811+02311101021"
            ),
        ),
    ),
    "isd.csv": Sample(
        "NOAA ISD",
        lines(
            '"STATION","DATE","SOURCE","LATITUDE","LONGITUDE","ELEVATION","NAME","REPORT_TYPE","WND","TMP","SLP"\n',
            lambda t, s, d: (
                f'"99000199999","{t:%FT%T}","4","11.7","-72.72","14.0","SYNTHETIC, CO","FM-12",'
                f'"{d:03d},1,N,{round(s * 10):04d},1","+0281,1","10102,1"'
            ),
        ),
    ),
    "isd-lite.txt": Sample(
        "NOAA ISD-Lite",
        lines(
            "", lambda t, s, d: f"{t:%Y %m %d %H}   281   231 10102{d:6d}{round(s * 10):6d}     2 -9999 -9999"
        ),
    ),
    "ndbc-1990s.txt": Sample(
        "NDBC",
        lines(
            "YY MM DD hh WD   WSPD GST  WVHT  BAR    ATMP\n",
            lambda t, s, d: f"{t:%y %m %d %H} {d:03d} {s:4.1f} 99.0 99.00  999.0 999.0",
        ),
    ),
    "ndbc-realtime.txt": Sample(
        "NDBC",
        lines(
            "#YY  MM DD hh mm WDIR WSPD GST  WVHT MWD   PRES  ATMP  WTMP\n"
            "#yr  mo dy hr mn degT m/s  m/s     m degT   hPa  degC  degC\n",
            lambda t, s, d: f"{t:%Y %m %d %H %M} {d:3d} {s:4.1f} 12.0    MM  MM 1010.2  28.1    MM",
            newest_first=True,
        ),
    ),
    "asos.csv": Sample(
        "Iowa ASOS",
        lines(
            "#DEBUG: Format Typ    -> comma\n#DEBUG: Time Zone     -> Etc/UTC\n#DEBUG: Entries Found -> -1\n"
            "station,valid,lon,lat,tmpf,dwpf,relh,drct,sknt,p01i,alti,mslp,gust,peak_wind_drct,metar\n",
            lambda t, s, d: (
                f"SYN,{t:%F %H:%M},-72.72,11.7,82.40,73.40,74.3,{d}.00,{s * KNOTS:.3f},T,29.8,M,M,M,SYN"
            ),
        ),
    ),
    "inmet.csv": Sample(
        "INMET",
        lines(
            "REGIAO:;NE\nUF:;RN\nESTACAO:;SINTETICA\nCODIGO (WMO):;A000\nLATITUDE:;-5,15\nLONGITUDE:;-35,48\n"
            "ALTITUDE:;17,2\nDATA DE FUNDACAO:;28/01/03\nData;Hora UTC;PRESSAO ATMOSFERICA AO NIVEL DA ESTACAO, "
            "HORARIA (mB);PRESSÃO ATMOSFERICA MAX.NA HORA ANT. (AUT) (mB);TEMPERATURA DO AR - BULBO SECO, HORARIA "
            "(°C);TEMPERATURA DO PONTO DE ORVALHO (°C);UMIDADE RELATIVA DO AR, HORARIA (%);VENTO, DIREÇÃO HORARIA "
            "(gr) (° (gr));VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s);\n",
            lambda t, s, d: f"{t:%Y/%m/%d;%H%M} UTC;1010,2;1011;28,1;23,1;74;{d};12,5;{comma(s)};",
        ),
    ),
    "inmet-bdmep.csv": Sample(
        "INMET",
        lines(
            "Nome: SINTETICA\nCodigo Estacao: A000\nLatitude: -5.15\nLongitude: -35.48\nAltitude: 17.2\n"
            "Data Inicial: 2014-06-12\n\nData Medicao;Hora Medicao;VENTO, DIRECAO HORARIA (gr)(° (gr));"
            "VENTO, RAJADA MAXIMA(m/s);VENTO, VELOCIDADE HORARIA(m/s);\n",
            lambda t, s, d: f"{t:%F;%H%M};{d};null;{comma(s)};",
        ),
    ),
    "inmet-table.csv": Sample(
        "INMET",
        lines(
            '"Data";"Hora (UTC)";"Temp. Ins. (C)";"Pressao Ins. (hPa)";"Vel. Vento (m/s)";"Dir. Vento (m/s)";'
            '"Raj. Vento (m/s)"\n',
            lambda t, s, d: f'"{t:%d/%m/%Y}";"{t:%H%M}";"28,1";"1010,2";"{comma(s)}";"{d},0";"12,5"',
        ),
    ),
    "dwd-hourly.csv": Sample(
        "DWD",
        lines(
            "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n",
            lambda t, s, d: f"  99001;{t:%Y%m%d%H};   10;{s:6.1f};{d:4d};eor",
        ),
    ),
    "dwd-minutes.csv": Sample(
        "DWD",
        lines(
            "STATIONS_ID;MESS_DATUM;  QN;FF_10;DD_10;eor\n",
            lambda t, s, d: f"  99001;{t:%Y%m%d%H%M};  3;{s:6.1f};{d:4d};eor",
        ),
    ),
    "toa5.csv": Sample(
        "Campbell TOA5",
        lines(
            '"TOA5","synthetic","CR1000","1","CR1000.Std.32","CPU:mast.CR1","2","Hourly"\n'
            '"TIMESTAMP","RECORD","PTemp_C","WS_ms_Max","WS_ms_TMx","WS_ms_S_WVT","WindDir_D1_WVT","WindDir_SD1_WVT"\n'
            '"TS","RN","Deg C","meters/second","","meters/second","Deg","Deg"\n'
            '"","","Smp","Max","TMx","WVc","WVc","WVc"\n',
            lambda t, s, d: f'"{t:%F %T}",7,35.2,12.5,"{t - HOUR / 4:%F %T}",{s},{d},"NAN"',
            -5,
        ),
        {"utc_offset": -5},
    ),
    "windographer.tsv": Sample(
        "Windographer",
        lines(
            "Created 2014-07-01 10:00 by Windographer 4.0 (synthetic)\n\nLatitude = N 11.700000\n"
            "Longitude = W 72.720000\nElevation = 14 m\nCalm threshold = 0 m/s\n\n"
            "Time stamps indicate the beginning of the time step.\n\n"
            "Date/Time\tSpeed 40 m [m/s]\tSpeed 60 m [m/s]\tSpeed 60 m SD [m/s]\tDirection 58 m [°]\n",
            lambda t, s, d: f"{t:%F %H:%M}\t{s - 1:.1f}\t{s}\t9999\t{d}",
            -5,
        ),
        {"utc_offset": -5},
        60,
    ),
    "nrg-symphoniepro.tsv": Sample(
        "NRG",
        lines(
            "NRG Export Service\nGenerated:\t2014-07-01 10:00:00\n\nSite Description:\tsynthetic\n"
            "Latitude:\t11.7\nLongitude:\t-72.72\nTime Zone:\tUTC-5:00\n\nChannel:\t1\nType:\tAnemometer\n\nData\n"
            "Timestamp\tCh1_Anem_60.00m_N_Avg_m/s\tCh1_Anem_60.00m_N_Gust_m/s\tCh13_Vane_58.00m_N_Avg_Deg\t"
            "Ch13_Vane_58.00m_N_GustDir_Deg\tCh16_Analog_2.00m_N_Avg_C\n",
            lambda t, s, d: f"{t:%F %T}\t{s}\t12.5\t{d}\t45\t28.1",
            -5,
        ),
        height=60,
    ),
    "nrg-sdr.tsv": Sample(
        "NRG",
        lines(
            "SDR\t7.03\n-----Site Information-----\nSite #\t0001\nSite Desc\tsynthetic\nLatitude\tN 011° 42.000'\n"
            "Longitude\tW 072° 43.200'\nTime offset (hrs)\t-5\n-----Sensor Information-----\n"
            "Channel #\t1\nDescription\tNRG #40 Anem.\nHeight\t60 m\nUnits\tmph\n\n"
            "Channel #\t7\nDescription\t#200P Wind Vane\nHeight\t58 m\nUnits\tdeg\n\n"
            "Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH1Min\tCH7Avg\tCH7SD\n",
            lambda t, s, d: f"{t:%m/%d/%Y %H:%M}\t{s * MPH:.3f}\t1.1\t30\t2\t{d}\t4",
            -5,
        ),
        height=60,
    ),
    "nasa-power.csv": Sample(
        "NASA POWER",
        lines(
            "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data (synthetic)\n"
            "Dates (month/day/year): 06/12/2014 through 06/13/2014 in LST\n"
            "Location: Latitude  11.7   Longitude -72.72\n"
            "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 14.2 meters\nParameter(s):\n"
            "WS50M     MERRA-2 Wind Speed at 50 Meters (m/s)\n-END HEADER-\nYEAR,MO,DY,HR,WS10M,WS50M,WD50M,PS,T2M\n",
            lambda t, s, d: f"{t.year},{t.month},{t.day},{t.hour},-999,{s},{d},99.9,28.1",
            -5,
        ),
        height=50,
    ),
    "open-meteo.csv": Sample(
        "Open-Meteo",
        lines(
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
            "11.7,-72.72,14.0,-18000,America/Bogota,GMT-5\n\n"
            "time,wind_gusts_10m (km/h),wind_speed_100m (km/h),wind_direction_100m (°),pressure_msl (hPa)\n",
            lambda t, s, d: f"{t:%FT%H:%M},45.0,{s * 3.6:.2f},{d},1010.2",
            -5,
        ),
        height=100,
    ),
    "era5.csv": Sample(
        "ERA5",
        lines(
            "valid_time,u100,v100,t2m,sp,latitude,longitude\n",
            lambda t, s, d: (
                f"{t:%F %T},{-s * np.sin(np.radians(d)):.5f},{-s * np.cos(np.radians(d)):.5f},"
                "301.25,101020,11.75,-72.75"
            ),
        ),
        height=100,
    ),
}


def windcube_row(t, s, d):
    gates = (f"{speed:.1f}\t0.5\t1.0\t12.0\t{d}\t0.0{d % 7}\t0.2\t-10.9\t85\t" for speed in (s - 1, s))
    return f"{t:%Y/%m/%d %H:%M}\t{35 + s}\t0.00\t0.00\t" + "\t".join(gates)


WINDCUBE_GATE = (
    "{0} Wind Speed (m/s)\t{0} Wind Speed Dispersion (m/s)\t{0} Wind Speed min (m/s)\t{0} Wind Speed max (m/s)\t"
    "{0} Wind Direction (°)\t{0} Z-wind (m/s)\t{0} Z-wind Dispersion (m/s)\t{0} CNR (dB)\t"
    "{0} Data Availability (%)\t"
)
SAMPLES |= {
    "windcube.tsv": Sample(
        "WindCube",
        lines(
            "HeaderSize=6\nLocation=synthetic\nGPS Location=Lat:11.7°N, Long:72.72°W\ntimezone=UTC-5\n"
            "Altitudes (m)=\t40\t120\n********************\nTimestamp (end of interval)\tInt Temp (°C)\t"
            f"Ext Temp (°C)\tPressure (hPa)\t{WINDCUBE_GATE.format('40m')}\t{WINDCUBE_GATE.format('120m')}\n",
            windcube_row,
            -5,
        ),
        height=120,
    ),
    "windcube-v1.tsv": Sample(
        "WindCube",
        lines(
            "HeaderLength=5\nLocalisation=synthetic\nAltitudes(m)=\t40\t120\nCNRThreshold=-21\nGain=32.7\n"
            "Date\tTm\tVhm1\tdVh1\tAzim1\tdv1\tAvail.1\t\tVhm2\tdVh2\tAzim2\tdv2\tAvail.2\n",
            lambda t, s, d: (
                f"{t:%d/%m/%Y %T}\t1.5\t{s - 1:.1f}\t0.7\t{d}\t0.5\t100\t\t{s}\t0.7\t{d}\t0.5\t85"
            ),
        ),
        {"utc_offset": 0},
        120,
    ),
    "zx.csv": Sample(
        "ZX lidar",
        lines(
            "Unit: synthetic,Time sync: UTC -5 hrs,Time stamps indicate the beginning of the averaging period\n"
            "Reference,Time and Date,Timestamp (s),Upper Temp. (C),Pod Humidity (%),GPS,Met Air Temp. (C),"
            "Met Wind Speed (m/s),Packets in Average at 99m,Wind Direction (deg) at 99m,"
            "Horizontal Wind Speed (m/s) at 99m,Vertical Wind Speed (m/s) at 99m,Packets in Average at 38m,"
            "Horizontal Wind Speed (m/s) at 38m\n",
            lambda t, s, d: f"7,{t:%d/%m/%Y %T},656294400,39,17,11.7 -72.72,28.1,2.2,34,{d},{s},0.1,40,9999",
            -5,
        ),
        height=99,
    ),
    "triton.csv": Sample(
        "Triton sodar",
        lines(
            "Triton Wind Speed Data\nDate and Time;80m Wind Direction;80m Wind Speed;80m Wind Vert;"
            "Quality (Station Height 80m)\n<Intentionally blank>;°;m/s;m/s;%\n",
            lambda t, s, d: f"{t:%d.%m.%Y %H:%M};{d};{comma(s)};-0,14;85",
        ),
        {"utc_offset": 0},
        80,
    ),
    "knmi.csv": Sample(
        "KNMI",
        lines(
            "# synthetic\n# STN,YYYYMMDD,   HH,   DD,   FH,   FF,    T,   RH,    P,   VV,    U\n\n",
            lambda t, s, d: (
                f"  999,{t - HOUR:%Y%m%d},{t.hour or 24:5},{d:5},   30,{round(s * 10):5},  281,    0,10215,   13,   96"
            ),
        ),
    ),
    "meteoswiss.csv": Sample(
        "MeteoSwiss",
        lines(
            "station_abbr;reference_timestamp;tre200h0;fkl010h1;dkl010h0;fkl010h0\n",
            lambda t, s, d: f"SYN;{t:%d.%m.%Y %H:%M};28.1;12.5;{d};{s}",
        ),
    ),
    "midas.csv": Sample(
        "Met Office MIDAS",
        lines(
            "source,G,Met Office MIDAS database (synthetic)\nlong_name,mean_wind_dir,Mean wind direction,deg true\n"
            "long_name,mean_wind_speed,Mean wind speed,knots\nlong_name,mean_wind_speed_q,QC code: Mean wind speed,1\n"
            "data\nob_end_time,mean_wind_speed_q,mean_wind_dir,mean_wind_speed\n",
            lambda t, s, d: f"{t:%F %T},9,{d},{s * KNOTS:.3f}",
        ),
    ),
    "fluxnet.csv": Sample(
        "FLUXNET",
        lines(
            "TIMESTAMP_START,TIMESTAMP_END,TA_F,P_F,WS_F,WD,USTAR\n",
            lambda t, s, d: f"{t:%Y%m%d%H%M},{t + HOUR:%Y%m%d%H%M},28.1,0,{s},{d},0.3",
        ),
        {"utc_offset": 0},
    ),
    "wind-toolkit.csv": Sample(
        "WIND Toolkit",
        lines(
            "SiteID,1,Site Timezone,-5,Data Timezone,0,Longitude,-72.72,Latitude,11.7\n"
            "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)\n",
            lambda t, s, d: f"{t.year},{t.month},{t.day},{t.hour},0,{s},{d}",
        ),
        height=100,
    ),
    "nsrdb.csv": Sample(
        "NSRDB",
        lines(
            "Source,Latitude,Longitude,Time Zone,Local Time Zone,Temperature Units,Wind Speed Units,Fill Flag 0\n"
            "NSRDB,11.7,-72.72,0,-5,c,m/s,N/A\nYear,Month,Day,Hour,Temperature,Wind Direction,Wind Speed\n",
            lambda t, s, d: f"{t.year},{t.month},{t.day},{t.hour},28.1,{d},{s}",
        ),
    ),
    "tmy3.csv": Sample(
        "TMY3",
        lines(
            '999999,"SYNTHETIC",XX,-5.0,11.700,-72.720,14\n'
            "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Dry-bulb (C),Wdir (degrees),Wspd (m/s),Wspd source\n",
            lambda t, s, d: f"{t - HOUR:%m/%d/%Y},{t.hour or 24:02}:00,0,28.1,{d},{s},A",
            -5,
        ),
    ),
    "nora3.csv": Sample(
        "NORA3",
        lines(
            "#NORA3_wind_sub DATA (synthetic). LONGITUDE:-72.72, LATITUDE:11.7\n"
            "time,wind_speed_100m,wind_direction_100m,Pdir,hs,tmp\n",
            lambda t, s, d: f"{t:%F %T},{s},{d},330.4,1.38,{s / 2 + 2}",
        ),
        height=100,
    ),
    "vortex.txt": Sample(
        "Vortex",
        lines(
            "Lat=11.7  Lon=-72.72  Hub-Height=100  Timezone=-05.0   ASL-Height(avg. 3km-grid)=14\n"
            "VORTEX (synthetic)\n\nYYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3) PRE(hPa)\n",
            lambda t, s, d: f"{t:%Y%m%d %H%M} {s:6} {d:6}   28.1    1.15    1010.2",
            -5,
        ),
        height=100,
    ),
    "ninja.csv": Sample(
        "Renewables.ninja",
        lines(
            "# Renewables.ninja Wind (synthetic)\n# Units: time in UTC, local_time in Etc/GMT+5, wind_speed in m/s\n"
            '# {"params": {"lat": "11.7", "lon": "-72.72", "height": "130"}}\ntime,local_time,wind_speed,wind_dir\n',
            lambda t, s, d: f"{t:%F %R},{t - 5 * HOUR:%F %R},{s},{d}",
        ),
        height=130,
    ),
    "pvgis.csv": Sample(
        "PVGIS",
        lines(
            "Latitude (decimal degrees): 11.700\nLongitude (decimal degrees): -72.720\nmonth,year\n1,2018\n2,2007\n"
            "time(UTC),T2m,G(h),WS10m,WD10m,SP\n",
            lambda t, s, d: f"{t:%Y%m%d:%H%M},28.1,0.0,{s},{d},101020.0",
        )
        + "\nWS10m: 10-m total wind speed (m/s)\n",
        height=10,
    ),
    "epw.csv": Sample(
        "EPW",
        lines(
            "LOCATION,SYNTHETIC,-,COL,none,999999,11.7,-72.72,-5.0,14.0\nDESIGN CONDITIONS,0\n"
            "GROUND TEMPERATURES,1,.5,,,,6.5,4.4\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n",
            lambda t, s, d: (
                f"{t - HOUR:%Y,%-m,%-d},{t.hour or 24},60,?9?9,28.1,23.1,74,101020{',0' * 10},{d},{s}{',9' * 13}"
            ),
            -5,
        ),
    ),
}

# These are only ever as their program wrote them.
UNEDITED = {
    "pvgis.json": Sample(
        "PVGIS",
        '{"inputs": {"location": {"latitude": 11.7, "longitude": -72.72}}, "outputs": {"hourly": ['
        + lines("", lambda t, s, d: f'{{"time": "{t:%Y%m%d:%H%M}", "WS10m": {s}, "WD10m": {d}}},')[:-2]
        + "]}}",
        height=10,
    ),
    "scintec.mnd": Sample(
        "Scintec sodar",
        lines(
            "FORMAT-1\nsynthetic\n# variable definitions\nwind speed # speed # m/s # G1 # 0 # 99.99\n\n",
            lambda t, s, d: (
                f"{t:%F %T} 01:00:00\n#    z  speed    dir      W\n    30 {s - 1:6.2f} {d:6} -0.21\n"
                f"    40 {s:6.2f} {d:6} -0.25\n    50  99.99  999.9 99.99\n"
            ),
        ),
        {"utc_offset": 0},
        40,
    ),
    "aq500.txt": Sample(
        "AQ500 sodar",
        lines(
            "[BOF]\nStation site name=synthetic\nAQ500 Program version=0\nLowest level(LL m)=50\nInterval(m)=5\n"
            "Data field 3,5: Speed m/s(LL to HL)\nData field 4,6: Dir degrees(LL to HL)\n[EOH]\n[BOD]\n",
            lambda t, s, d: f"{t:%Y%m%d} {t.hour:2}:00,1193,{s - 0.2:.1f},{d},{s},{d}",
        )
        + "[EOD]\n[EOF]\n",
        {"utc_offset": 0},
        55,
    ),
}


def srw(year=2014, zone=-5, hours=8760):
    head = (
        f"1,synthetic,XX,COL,{year},11.7,-72.72,14,{zone},8760\nsynthetic\nTemperature,Pressure,Speed,Direction,Speed\n"
        "C,atm,m/s,Degrees,m/s\n80,80,80,80,50\n"
    )
    return head + "".join(
        f"28.1,0.99,{SPEEDS[n % 48]},{DIRECTIONS[n % 48]},{SPEEDS[n % 48] - 1:.1f}\n" for n in range(hours)
    )
