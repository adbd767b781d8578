"""Time and memory to read synthetic 10-minute records, beside pandas told the file's exact format.

Each reading is a process of its own. Its time leaves out the imports; its peak memory includes them.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

MEASURE = """
import json, re, time, warnings
import pandas as pd
from wrfwind.observations.reading import read_station
warnings.simplefilter("ignore")
wall, cpu = time.perf_counter(), time.process_time()
rows = {read}
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
print(json.dumps([rows, time.perf_counter() - wall, time.process_time() - cpu, peak]))
"""
OURS = "read_station({path!r}, dict(utc_offset=0)).summary()['records']"
PANDAS = (
    "len(pd.read_csv({path!r}, sep={sep!r}, decimal={decimal!r}, parse_dates=[{date}], "
    "date_format={stamp!r}))"
)
IDEAM = {
    "CodigoEstacion": 10000001,
    "NombreEstacion": "SINTETICA [10000001]",
    "Variable": "VEL VIENTO",
    "Parametro": "Velocidad del viento cada 10 min",
}


def plain(times, speed, rng):
    air = {"direction": (0, 360), "temperature (C)": (20, 35), "pressure (hPa)": (1000, 1020)}
    columns = {name: rng.uniform(*span, len(times)).round(1) for name, span in air.items()}
    return {"time": times, "wind speed (m/s)": speed} | columns


def mast(times, speed, rng):
    names = [
        f"Spd{height}m{boom}{what} (m/s)"
        for height in (40, 60, 80)
        for boom in "NS"
        for what in ("", "Std", "Max")
    ]
    return plain(times, speed, rng) | dict.fromkeys(names, speed)


def wide(times, speed, rng):
    """40 columns: the time, twelve anemometers with their deviations, six maxima, six vanes and the air."""
    columns = {"time": times}
    for height in (20, 40, 60, 80, 100, 120):
        for boom in "NS":
            own = (speed * (height / 80) ** 0.14 * rng.normal(1, 0.02, len(times))).round(2)
            columns |= {f"Spd{height}m{boom} (m/s)": own, f"Spd{height}m{boom}Std (m/s)": (own / 8).round(2)}
        columns[f"Spd{height}mMax (m/s)"] = (own * 1.3).round(2)
        columns[f"Dir{height}m"] = rng.uniform(0, 360, len(times)).round(1)
    air = {"temperature (C)": (20, 35), "pressure (hPa)": (1000, 1020), "humidity (%)": (40, 90)}
    return columns | {name: rng.uniform(*span, len(times)).round(1) for name, span in air.items()}


def ideam(times, speed, rng):
    return IDEAM | {"Fecha": times, "Unidad": "m/s", "Valor": speed, "NivelAprobacion": "Preliminar"}


# The columns, the separator, the decimal mark, the date's column and its format.
LAYOUTS = {
    "plain": (plain, ",", ".", 0, "%Y-%m-%d %H:%M:%S"),
    "spanish": (plain, ";", ",", 0, "%d/%m/%Y %H:%M"),
    "ideam": (ideam, ",", ".", 4, "%Y-%m-%d %H:%M"),
    "wide": (wide, ",", ".", 0, "%Y-%m-%d %H:%M"),
    "mast": (mast, "\t", ".", 0, "%Y-%m-%d %H:%M"),
}


def write(path, layout, years):
    """One year's text, repeated under other years. No year has a 29 February."""
    columns, sep, decimal, _, stamp = LAYOUTS[layout]
    rng, times = np.random.default_rng(0), pd.date_range("2001-01-01", periods=52_560, freq="10min")
    marked = times.strftime(stamp.replace("%Y", "YEAR"))
    table = pd.DataFrame(columns(marked, (8 * rng.weibull(2.5, len(times))).round(2), rng))
    head, _, year = table.to_csv(sep=sep, decimal=decimal, index=False).partition("\n")
    with path.open("w") as file:
        file.write(head + "\n")
        file.writelines(year.replace("YEAR", str(number)) for number in range(2025 - years, 2025))


def measure(read, python=sys.executable):
    command = [python, "-P", "-c", MEASURE.format(read=read)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=list(LAYOUTS))
    parser.add_argument("--beside", metavar="PYTHON", help="Also time the wrfwind of this interpreter.")
    arguments = parser.parse_args()
    print("layout   years       rows  file MB  wall s  CPU s  peak MB  pandas CPU s  pandas MB  CPU ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "synthetic.csv")
        for layout in arguments.layouts:
            for years in arguments.years:
                write(path, layout, years)
                known = dict(zip(("sep", "decimal", "date", "stamp"), LAYOUTS[layout][1:], strict=True))
                rows, wall, cpu, peak = measure(OURS.format(path=str(path)))
                peer_rows, _, peer_cpu, peer_peak = measure(PANDAS.format(path=str(path), **known))
                assert rows == peer_rows == 52_560 * years
                print(
                    f"{layout:8} {years:5} {rows:10,} {path.stat().st_size / 1e6:8.0f} {wall:7.2f} "
                    f"{cpu:6.2f} {peak:8.0f} {peer_cpu:13.2f} {peer_peak:10.0f} {cpu / peer_cpu:10.2f}"
                )
                if arguments.beside:
                    _, old_wall, old_cpu, old_peak = measure(OURS.format(path=str(path)), arguments.beside)
                    print(
                        f"  beside: {old_wall:.2f} s, {old_cpu:.2f} s of CPU and {old_peak:.0f} MB. "
                        f"This one takes {cpu / old_cpu:.2f} times its CPU."
                    )


if __name__ == "__main__":
    main()
