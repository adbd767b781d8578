"""Cut the demo's data from the full Guajira experiment.

    python scripts/cut_demo.py ../shared/data/guajira

It keeps every cell of the 24 frames after the spin-up, on the three levels that reach 100 m, and the
stations' rows 100 s apart. Values are rounded so that they compress.
"""

import gzip
import shutil
import sys
from pathlib import Path

import netCDF4
import numpy as np

TARGET = Path(__file__).parent.parent / "wrfwind/demo/data"
LEVELS = 3
ROW_SECONDS = 100
# Powers of two, so that rounding leaves the low bits zero. None keeps a field as it is.
ROUNDING = dict.fromkeys(["XLAT", "XLONG", "HGT", "LANDMASK", "SINALPHA", "COSALPHA", "PHB", "PB", "XTIME"])
ROUNDING |= dict.fromkeys(["U", "V", "U10", "V10"], 2**-6)
ROUNDING |= {"PH": 2, "T": 2**-2, "T2": 2**-2, "P": 32, "PSFC": 32, "QVAPOR": 2**-11, "Q2": 2**-11}
DECIMALS = {"TS": [1, 4, 2, 2, 0], "UU": 2, "VV": 2, "PH": 1, "TH": 1, "QV": 4, "PR": 0}


def cut_wrfout(paths: list[Path], target: Path) -> None:
    sources = [netCDF4.Dataset(path) for path in paths]
    with netCDF4.Dataset(target, "w") as out:
        out.setncatts(sources[0].__dict__ | {"comment": "Idealised weather. Cut to 3 levels, and rounded."})
        sizes = {name: len(dimension) for name, dimension in sources[0].dimensions.items()}
        for name, size in (
            sizes | {"Time": None, "bottom_top": LEVELS, "bottom_top_stag": LEVELS + 1}
        ).items():
            out.createDimension(name, size)
        for name, step in {"Times": None, **ROUNDING}.items():
            variable = sources[0][name]
            values = np.concatenate([np.asarray(source[name][:]) for source in sources])
            if values.ndim == 4:
                values = values[:, : len(out.dimensions[variable.dimensions[1]])]
            if step:
                values = np.round(values / step) * step + 0.0  # the sum turns -0 into 0
            storage = {"zlib": True, "complevel": 9, "shuffle": True, "chunksizes": values.shape}
            kept = out.createVariable(name, variable.dtype, variable.dimensions, **storage)
            kept.setncatts(variable.__dict__)
            kept[:] = values


def cut_tslist(path: Path, target: Path) -> None:
    kind = path.name.split(".")[2]
    header, *rows = gzip.decompress(path.read_bytes()).decode().splitlines()
    lines = [header]
    for row in map(str.split, rows):
        keys = 5 if kind == "TS" else 1
        seconds = round(float(row[1 if kind == "TS" else 0]) * 3600)
        if seconds % ROW_SECONDS == 0:
            decimals = DECIMALS["TS"] + [0] * 9 if kind == "TS" else [DECIMALS[kind]] * LEVELS
            values = (f"{float(value):.{n}f}" for value, n in zip(row[keys:], decimals, strict=False))
            lines.append(" ".join([*row[:keys], *values]))
    target.write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))


def main(source: Path) -> None:
    for scheme in ("ysu", "myj", "qnse"):
        folder = TARGET / scheme
        folder.mkdir(parents=True, exist_ok=True)
        for domain in ("d01", "d02"):
            paths = sorted((source / scheme).glob(f"wrfout_{domain}_*"))[1:5]
            cut_wrfout(paths, folder / paths[0].name)
        for path in (source / scheme).glob("*.gz"):
            cut_tslist(path, folder / path.name)
    (TARGET / "stations").mkdir(exist_ok=True)
    for path in (source / "reanalysis.nc", *(source / "stations").iterdir()):
        shutil.copyfile(path, TARGET / path.relative_to(source))
    print(f"{sum(path.stat().st_size for path in TARGET.rglob('*')) / 1e6:.2f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
