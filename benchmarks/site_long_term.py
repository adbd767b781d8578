"""The long-term correction of `wrfwind site` on real records, against the years that it was not given.

Each year of a target stands for a mast, and is corrected with the whole reference. The truth is the target's
whole record. The records are those of long_term_error.py.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from long_term_error import HORNS_REV, Z90, records, two_cells

from wrfwind import assess_site
from wrfwind.observations.turbines import DEFAULT_TURBINE, load_turbine
from wrfwind.wind.vectors import components


def as_era5(times, speed, direction):
    """`site` takes its reference in ERA5's layout."""
    winds = zip(("u100", "v100"), components(speed, direction), strict=True)
    fields = {name: (("time", "latitude", "longitude"), values[:, None, None]) for name, values in winds}
    return xr.Dataset(fields, {"time": times.values, "latitude": [0.0], "longitude": [0.0]})


def errors(times, speeds, direction, era5):
    """For each year: the errors of speed and energy as measured and as corrected, and the stated error."""
    truth = np.array([speeds.mean(), 8.76e-3 * load_turbine(DEFAULT_TURBINE).power(speeds, 1.225).mean()])
    mast = pd.DataFrame({"speed": speeds, "direction": direction}, times.tz_localize("UTC"))
    for first in range(0, len(mast) - 8759, 8766):
        site = assess_site(
            mast[first : first + 8760], era5=era5, height=100, density=1.225, read={"stamp": "instant"}
        )
        made = site["turbines"][0]
        measured = [site["hub"]["speed_mean"], made["annual"]["energy_mwh"]] / truth - 1
        corrected = [site["long_term"]["speed_mean"], made["long_term"]["energy_mwh"]] / truth - 1
        stated = next(
            row for row in made["exceedance"]["uncertainties"] if row["name"] == "long_term_correction"
        )
        yield [
            *100 * measured,
            *100 * corrected,
            made["long_term"]["held_back_error_percent"],
            stated["energy_percent"],
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", nargs="+", type=Path)
    files = parser.parse_args().records
    warnings.simplefilter("ignore")
    times, speed, direction, targets = records(files) if files else two_cells(sorted(HORNS_REV.glob("*.nc")))
    targets.pop("synthetic sites", None)
    for name, target in targets.items():
        table = np.array(list(errors(times, target[:, 0], direction, as_era5(times, speed, direction))))
        text = "measured {:.1f} {:.1f}, corrected {:.1f} {:.1f}; stated: held back {:.1f}, in P90 {:.1f}"
        inside = np.mean(np.abs(table[:, 3]) < Z90 * table[:, 5])
        print(f"{name}, {len(table)} years. Errors of speed and energy in %:")
        print(
            "  " + text.format(*np.sqrt((table**2).mean(axis=0))), f"({inside:.0%} inside its 90% interval)"
        )


if __name__ == "__main__":
    main()
