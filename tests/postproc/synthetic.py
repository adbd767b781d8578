"""Small synthetic wrfout and tslist files whose winds have closed forms."""

import datetime as dt
import gzip

import netCDF4
import numpy as np
from pyproj import Proj

START = dt.datetime(2014, 6, 1)
ROUGHNESS = 0.1
FACES = np.array([0, 40, 90, 160, 260, 400, 1400.0])
LEVELS = (FACES[1:] + FACES[:-1]) / 2
DIRECTION = 70.0
MAPS = {
    "mercator": ({"MAP_PROJ": 3, "TRUELAT1": 12.0, "STAND_LON": -72.0}, "+proj=merc +lat_ts=12", (12, -72)),
    "lambert": (
        {"MAP_PROJ": 1, "TRUELAT1": 40.0, "TRUELAT2": 60.0, "STAND_LON": -10.0},
        "+proj=lcc +lat_1=40 +lat_2=60 +lon_0=-10",
        (50, 20),
    ),
    "polar": (
        {"MAP_PROJ": 2, "TRUELAT1": -60.0, "STAND_LON": 140.0},
        "+proj=stere +lat_0=-90 +lat_ts=-60 +lon_0=140",
        (-70, 180),
    ),
    "rotated": (
        {"MAP_PROJ": 6, "POLE_LAT": 40.0, "POLE_LON": 180.0, "STAND_LON": -10.0},
        "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10",
        (55, 30),
    ),
}


def hours(first, count, step=1.0):
    return [START + dt.timedelta(hours=first + step * number) for number in range(count)]


def strength(time):
    elapsed = (time - START).total_seconds() / 3600
    return 1.2 + 0.5 * np.sin(elapsed / 3.1) + 0.2 * np.cos(elapsed / 17)


def speed(time, z):
    return strength(time) * np.log(z / ROUGHNESS)


def density(z):
    return 1.2 - 1e-4 * z


def air(z):
    """Pressure, potential temperature and mixing ratio that give `density`."""
    pressure, moisture = 101_000 - 11.5 * z, 0.015
    kelvin = pressure / (287 * density(z)) * 0.622 * (1 + moisture) / (0.622 + moisture)
    return pressure, kelvin * (1e5 / pressure) ** (2 / 7), moisture


def cells(projection="mercator", shape=(9, 12), spacing=9000.0, shift=0.0):
    """Latitudes, longitudes, and the angle from the grid's y axis to north, by the sphere's own geometry."""
    _, terms, (lat, lon) = MAPS[projection]
    proj = Proj(f"{terms} +R=6370000")
    step = spacing / 6370000 if projection == "rotated" else spacing
    x0, y0 = proj(lon, lat, radians=False)
    step = np.degrees(step) if projection == "rotated" and abs(x0) > 1 else step
    j, i = np.indices(shape) - (np.array(shape)[:, None, None] - 1) / 2
    lons, lats = proj(x0 + step * (i + shift), y0 + step * j, inverse=True)
    up_lons, up_lats = proj(x0 + step * (i + shift), y0 + step * (j + 1e-3), inverse=True)
    east = ((up_lons - lons + 180) % 360 - 180) * np.cos(np.radians(lats))
    return lats, lons, -np.arctan2(east, up_lats - lats)


def terrain(lat, lon):
    return 300 + 200 * np.sin(3 * lat) + 90 * np.cos(4 * lon * np.pi / 3)


def write_wrfout(
    path,
    times,
    kind="NETCDF4",
    projection="mercator",
    drop=(),
    change=None,
    attributes=None,
    storage=None,
    gain=lambda lat, lon: 1.0,
    **grid,
):
    """The same logarithmic wind over every cell, times `gain`. `change` may edit the fields first."""
    lat, lon, angle = cells(projection, **grid)
    rows, columns = lat.shape
    ground, ones = terrain(lat, lon), np.ones((len(times), 1, rows, columns))
    east, north = -np.sin(np.radians(DIRECTION)), -np.cos(np.radians(DIRECTION))
    u, v = east * np.cos(angle) + north * np.sin(angle), north * np.cos(angle) - east * np.sin(angle)
    u, v = u * gain(lat, lon), v * gain(lat, lon)
    aloft = np.array([speed(time, LEVELS) for time in times])[:, :, None, None]
    low = np.array([speed(time, 10) for time in times])[:, None, None]
    pressure, theta, moisture = air(LEVELS[:, None, None])
    psfc, surface_theta, _ = air(10.0)
    flat = {"XLAT": lat, "XLONG": lon, "HGT": ground, "LANDMASK": ground > 300, "PSFC": psfc, "Q2": moisture}
    flat |= {
        "SINALPHA": np.sin(angle),
        "COSALPHA": np.cos(angle),
        "T2": surface_theta * (psfc / 1e5) ** (2 / 7),
    }
    fields = {name: ones[:, 0] * values for name, values in flat.items()} | {
        "U10": low * u,
        "V10": low * v,
        "U": aloft * _staggered(u.T).T,
        "V": aloft * _staggered(v),
        "PHB": ones * 9.81 * (ground + 0.9 * FACES[:, None, None]),
        "PH": ones * 9.81 * 0.1 * FACES[:, None, None],
        "PB": ones * (pressure - 500),
        "P": ones * (0 * pressure + 500),
        "T": ones * (theta - 300),
        "QVAPOR": ones * (0 * pressure + moisture),
    }
    if change:
        change(fields)
    path.parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w", format=kind) as out:
        dates = dict.fromkeys(("START_DATE", "SIMULATION_START_DATE"), "2014-05-31_00:00:00")
        given = {"TITLE": " OUTPUT FROM WRF V4.2.2 MODEL", "GRID_ID": 1, "BL_PBL_PHYSICS": 1, "DX": 9000.0}
        out.setncatts(given | dates | MAPS[projection][0] | (attributes or {}))
        _write_times(out, times, drop)
        for name in fields.keys() - set(drop):
            _write_field(out, name, fields[name], storage or {})
    return path


def _staggered(values):
    beyond = np.vstack([2 * values[:1] - values[1:2], values, 2 * values[-1:] - values[-2:-1]])
    return (beyond[1:] + beyond[:-1]) / 2


def _write_times(out, times, drop):
    out.createDimension("Time", None)
    out.createDimension("DateStrLen", 19)
    if "Times" not in drop:
        stamps = [list(f"{time:%Y-%m-%d_%H:%M:%S}") for time in times]
        out.createVariable("Times", "S1", ("Time", "DateStrLen"))[:] = np.array(stamps, "S1")
    if "XTIME" not in drop:
        minutes = [(time - dt.datetime(2014, 5, 31)).total_seconds() / 60 for time in times]
        out.createVariable("XTIME", "f4", ("Time",))[:] = minutes


def _write_field(out, name, values, storage):
    axes = ["bottom_top", "south_north", "west_east"][4 - values.ndim :]
    stagger = {
        "U": "west_east",
        "V": "south_north",
        "PH": "bottom_top",
        "PHB": "bottom_top",
        "TKE_PBL": "bottom_top",
    }.get(name)
    stagger = "bottom_top" if name == "TKE_PBL" else stagger
    axes = [f"{axis}_stag" if axis == stagger else axis for axis in axes]
    for axis, size in zip(axes, values.shape[1:], strict=True):
        if axis not in out.dimensions:
            out.createDimension(axis, size)
    chunks = (1, *values.shape[1:-2], *((size + 1) // 2 for size in values.shape[-2:]))
    as_wrf = {"datatype": "f4"} | ({"zlib": True, "chunksizes": chunks} if "4" in out.data_model[:7] else {})
    variable = out.createVariable(name, dimensions=("Time", *axes), **(as_wrf | storage))
    variable.stagger = {"U": "X", "V": "Y"}.get(name, "")
    variable[:] = values


def write_tslist(
    folder, seconds, prefix="mast", name="Mast", number=1, dated=True, packed=False, faces=False, drop=()
):
    """One station at 12 N 72 W, on ground 50 m high, with rows at these seconds after START."""
    header = (
        f"{name:26}{1:2}{number:3} {prefix:5} ( 12.000, -72.000) (   6,   5) ( 12.000, -72.000)   50.0 meters"
    )
    header += f"  {START:%Y-%m-%d_%H:%M:%S}" * dated
    east, north = -np.sin(np.radians(DIRECTION)), -np.cos(np.radians(DIRECTION))
    pressure, theta, moisture = air(LEVELS)
    psfc, surface_theta, _ = air(10.0)
    lines = {kind: [header] for kind in ("TS", "UU", "VV", "PH", "TH", "QV", "PR") if kind not in drop}
    for second in seconds:
        time, hour = START + dt.timedelta(seconds=int(second)), np.float32(second / 3600)
        low, aloft = speed(time, 10), speed(time, LEVELS)
        rows = {
            "TS": [
                surface_theta * (psfc / 1e5) ** (2 / 7),
                moisture,
                low * east,
                low * north,
                psfc,
                *[0] * 9,
            ],
            "UU": aloft * east,
            "VV": aloft * north,
            "PH": 50 + (FACES[:-1] if faces else LEVELS),
            "TH": theta,
            "QV": 0 * theta + moisture,
            "PR": pressure,
        }
        for kind, text in lines.items():
            lead = f" 1{hour:13.6f}{number:5}    6    5" if kind == "TS" else f"{hour:13.6f}"
            text.append(lead + "".join(f" {value:13.5f}" for value in rows[kind]))
    folder.mkdir(parents=True, exist_ok=True)
    for kind, text in lines.items():
        data = ("\n".join(text) + "\n").encode()
        (folder / f"{prefix}.d01.{kind}{'.gz' * packed}").write_bytes(gzip.compress(data) if packed else data)
    return folder
