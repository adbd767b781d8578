"""Synthetic wrfout whose wind follows a reference in a known way."""

import numpy as np
import pandas as pd

from tests.postproc import synthetic
from tests.support import write_case

SHAPE = (5, 6)
GAIN = 0.8 + 0.1 * np.arange(SHAPE[1]) * np.ones(SHAPE)
LABEL = "The model's winds are made from the reference."


def write_run(path, table, **options):
    """At 100 m, each cell has the table's speed times GAIN, and the table's direction."""
    times = list(table.index.tz_localize(None))
    angle = np.radians(table["direction"].to_numpy())
    east, north = (-table["speed"].to_numpy() * part(angle) for part in (np.sin, np.cos))
    profile = np.log(np.array([10, *synthetic.LEVELS]) / synthetic.ROUGHNESS) / np.log(1000)
    on_faces = 0.75 + 0.1 * np.arange(SHAPE[1] + 1) * np.ones((SHAPE[0], 1))

    def change(fields):
        fields["U10"], fields["V10"] = (part[:, None, None] * profile[0] * GAIN for part in (east, north))
        fields["U"] = np.multiply.outer(np.outer(east, profile[1:]), on_faces)
        fields["V"] = np.multiply.outer(np.outer(north, profile[1:]), np.vstack([GAIN, GAIN[:1]]))

    started = dict.fromkeys(("START_DATE", "SIMULATION_START_DATE"), f"{times[0]:%F_%T}")
    chunks = {"chunksizes": None, "zlib": False}
    return synthetic.write_wrfout(
        path,
        times,
        "NETCDF3_64BIT_OFFSET",
        change=change,
        attributes=started,
        storage=chunks,
        shape=SHAPE,
        **options,
    )


def during(table, period):
    return table[(table.index >= period["start"]) & (table.index < period["end"])]


def weeks_case(folder, table, periods, gains=(("YSU", 1.0),), **changes):
    """A case of finished runs over the periods, with the table as its reference."""
    table.round(4).to_csv(
        folder / "reference.csv", index_label="time", header=["speed (m/s)", "direction (deg)"]
    )
    for scheme, gain in gains:
        for period in periods:
            part = during(table, period)
            name = f"{scheme}/wrfout_d01_{pd.Timestamp(period['start']):%F_%H_%M_%S}"
            write_run(folder / name, part.assign(speed=gain * part["speed"]))
    settings = {
        "synthetic": LABEL,
        "dates": [dict(period) for period in periods],
        "spin_up_hours": 0,
        "existing_runs": {scheme: folder / scheme for scheme, _ in gains},
        "long_term": {"reference": "reference.csv", "read": {"stamp": "instant"}},
        "stations": None,
        "projection": None,
        "domains": None,
    }
    return write_case(folder, **(settings | changes))
