"""Stand-ins for ungrib, calc_ecmwf_p and avg_tsfc, and small met_em files.

They work in the current folder, follow the Vtable and the GRIB's headers as the real programs do, and have
their faults. Their fields are empty. As a script: `python stand_ins.py ungrib`.
"""

import datetime as dt
import re
import struct
import sys
from collections import defaultdict
from pathlib import Path

SURFACE = 200100
DERIVED = {"GEOPT": "HGT", "DEWPT": "RH", "SOILGEO": "SOILHGT", "SNOW_EC": "SNOW", "SNOW_DEN": "SNOWH"}


def ungrib():
    cells = (line.split("|") for line in Path("Vtable").read_text().splitlines()[2:] if "|" in line)
    rows = [[cell.strip() for cell in row] for row in cells]
    by_code = {(row[0], row[1]): row[4] for row in rows} | {tuple(row[7:11]): row[4] for row in rows}
    described = {row[4] for row in rows if row[6]}
    found = defaultdict(list)
    for path in sorted(Path().glob("GRIBFILE.???")):
        for time, code, level in _messages(path.read_bytes()):
            name = DERIVED.get(by_code.get(code), by_code.get(code))
            if name in described:
                found[time].append((name, level))
    for time, fields in found.items():
        write_intermediate(Path(f"FILE:{time:%Y-%m-%d_%H}"), time, fields)
    Path("ungrib.log").write_text("*** Successful completion of program ungrib.exe ***\n")
    print("!  Successful completion of ungrib.   !")


def calc_ecmwf_p():
    levels = range(1, len(Path("ecmwf_coeffs").read_text().splitlines()))
    for path in Path().glob("FILE:*"):
        if b"PSFC" in path.read_bytes():
            fields = [(name, level) for level in levels for name in ("RH", "HGT", "PRESSURE")]
            time = dt.datetime.strptime(path.name, "FILE:%Y-%m-%d_%H")
            write_intermediate(Path(path.name.replace("FILE", "PRES")), time, fields)


def avg_tsfc():
    write_intermediate(Path("TAVGSFC"), dt.datetime.min, [("TAVGSFC", SURFACE)])


def write_intermediate(path, time, fields):
    def record(data):
        return struct.pack(">i", len(data)) + data + struct.pack(">i", len(data))

    date = f"{time:%Y-%m-%d_%H:%M:%S}".ljust(24).encode()
    tail = record(b"SWCORNER" + bytes(20)) + record(bytes(4)) + record(bytes(4))
    with path.open("wb") as file:
        for name, level in fields:
            header = struct.pack(
                ">24sf32s9s71sfiii", date, 0, b"", name.ljust(9).encode(), b"", level, 1, 1, 0
            )
            file.write(record(struct.pack(">i", 5)) + record(header) + tail)


def write_met_em(path, levels=38, **values):
    """A 2 x 2 file, half sea, that passes verify_met_em. Keywords change a variable's values."""
    import netCDF4

    upper = {"TT": 280, "PRES": 50000, "GHT": 5000, "UU": -8, "VV": 0}
    surface = {"LANDMASK": [0, 1], "LANDSEA": [0, 1], "SST": [300, 0]}
    sizes = {"Time": 1, "num_metgrid_levels": levels, "south_north": 2, "west_east": 2, "num_st_layers": 4}
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.setncatts(
            {"BOTTOM-TOP_GRID_DIMENSION": levels, "NUM_METGRID_SOIL_LEVELS": 4, "NUM_LAND_CAT": 21}
        )
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, value in (upper | surface | values).items():
            vertical = ["num_metgrid_levels"] if name in upper else []
            file.createVariable(name, "f4", ["Time", *vertical, "south_north", "west_east"])[:] = value


def install(wps_dir):
    """Make `wps_dir` look like a build of WPS, as far as the forcing goes."""
    for name in ("ungrib", "util/calc_ecmwf_p", "util/avg_tsfc"):
        path = wps_dir / f"{name}.exe"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "{__file__}" {path.stem}\n')
        path.chmod(0o755)
    install_tables(wps_dir)
    return wps_dir


def install_tables(wps_dir):
    entries = {
        "geogrid/GEOGRID.TBL.ARW": "name = HGT_M\n priority = 1\n rel_path = default:topo_gmted2010_30s/\n",
        "metgrid/METGRID.TBL.ARW": "name=SST\n interp_option=sixteen_pt+four_pt\n fill_missing=0.\n",
    }
    for name, entry in entries.items():
        (wps_dir / name).parent.mkdir(parents=True, exist_ok=True)
        (wps_dir / name).write_text(f"==========\n{entry}==========\n")


def _messages(data):
    at, first_time = 0, None
    while found := re.compile(b"GRIB").search(data, at):
        message = data[found.start() : found.start() + 2000]
        if message[7] == 1:
            at = found.start() + int.from_bytes(message[4:7])
            level = int.from_bytes(message[18:20])
            time = dt.datetime(100 * (message[32] - 1) + message[20], *message[21:24])
            yield (
                time,
                (str(message[16]), str(message[17])),
                {100: 100 * level, 109: level}.get(message[17], SURFACE),
            )
            continue
        at = found.start() + int.from_bytes(message[8:16])
        sections, offset = {}, 16
        while 5 not in sections:
            sections[message[offset + 4]] = message[offset:]
            offset += int.from_bytes(message[offset : offset + 4])
        first_time = first_time or dt.datetime(*struct.unpack_from(">H3B", sections[1], 12))
        code = (message[6], sections[4][9], sections[4][10], sections[4][22])
        if sections[5][10] != 42:  # CCSDS gives nothing, and no error
            yield first_time, tuple(map(str, code)), int.from_bytes(sections[4][24:28])


if __name__ == "__main__":
    {"ungrib": ungrib, "calc_ecmwf_p": calc_ecmwf_p, "avg_tsfc": avg_tsfc}[sys.argv[1]]()
