"""The size of the report for a full year on the thesis's grids, which must stay under 25 MB.

    python benchmarks/report_size.py [--keep FOLDER]

A year of such WRF output is terabytes, so the atlases are synthetic: the demo's real fields, mirrored to
fill the grids, with noise added to every cell. The first table shows that they pack worse than the real
ones, and the script fails if they do not. The peer is the same arrays as deflated float32.
"""

import argparse
import sys
import tempfile
import time
import warnings
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from wrfwind import DataWarning, load_case
from wrfwind.cases.geometry import grids
from wrfwind.cases.grid import Grid
from wrfwind.demo.unpacking import unpack_demo
from wrfwind.postproc.atlas.area_means import area_means
from wrfwind.report.atlas_view import AtlasView
from wrfwind.report.campaign_page import campaign_page
from wrfwind.report.evidence import Evidence
from wrfwind.report.findings import Findings, gather_findings
from wrfwind.report.viewer.detail import Detail
from wrfwind.report.viewer.packing import pack
from wrfwind.report.wording import ALL_MONTHS
from wrfwind.validation.result import Validation

YEAR = load_case(Path(__file__).parent.parent / "cases/thesis-year.yaml")
LIMIT_MB = 25
SCENARIOS = (
    (["QNSE"], [10.0, 100.0]),
    (["YSU", "MYJ", "QNSE"], [10.0, 100.0]),
    (["YSU", "MYJ", "QNSE"], [10.0, 100.0, 150.0]),
)
# The standard deviation of the noise, as a share of each value.
NOISE = {
    "wpd_mean": 0.03,
    "wpd_std": 0.03,
    "wind_speed_mean": 0.015,
    "wind_speed_std": 0.05,
    "air_density_mean": 0.003,
    "diurnal_wind_speed_mean": 0.015,
    "sector_frequency": 0.1,
    "weibull_k": 0.15,
    "weibull_c": 0.015,
}
random = np.random.default_rng(2014)


def roughened(real: xr.DataArray, grid: Grid, heights: list[float]) -> xr.Variable:
    """One real month at one height, as a year at several."""
    values = real.values
    if real.name == "sector_frequency":  # a month's wind comes from more sides than a day's
        values = 0.7 * values + 0.3 / len(values)
    growth = [(0, 0)] * (values.ndim - 2) + [
        (0, len(grid.y) - values.shape[-2]),
        (0, len(grid.x) - values.shape[-1]),
    ]
    values = np.pad(values, growth, mode="reflect")
    noise = random.standard_normal((len(YEAR.months), len(heights), *values.shape), np.float32)
    return xr.Variable(("month", "height", *real.dims), values * (1 + NOISE[str(real.name)] * noise))


def year_atlas(real: AtlasView, grid: Grid, heights: list[float]) -> xr.Dataset:
    day, side = real.layer(ALL_MONTHS, 100), ("south_north", "west_east")
    lat, lon = grid.lat_lon()
    counts = {"coverage": 1.0, "frames": 2880, "frames_missing": 0}
    return xr.Dataset(
        {name: roughened(day[name], grid, heights) for name in NOISE}
        | {name: ("month", np.full(len(YEAR.months), count)) for name, count in counts.items()}
        | {
            "terrain": (side, random.uniform(0, 500, lat.shape)),
            "crs": ((), 0, {"crs_wkt": grid.crs.to_wkt()}),
        },
        {"month": pd.to_datetime(YEAR.months), "height": heights, "lat": (side, lat), "lon": (side, lon)}
        | {"south_north": grid.y, "west_east": grid.x},
    )


def year_validation(day: Validation, schemes: list[str]) -> Validation:
    """The demo's scores in every month, so that the page has a year's figures and tables."""
    dropped = [model for model in day.models if "-" in model and model.split("-")[0] not in schemes]
    tables = {}
    for name in ("scores", "windows", "weibull", "diurnal", "coverage", "wins"):
        table = getattr(day, name)
        table = table[~table["model"].isin(dropped)] if "model" in table else table
        tables[name] = pd.concat([table.assign(month=month) for month in YEAR.months], ignore_index=True)
    return replace(day, ranking=day.ranking[~day.ranking["model"].isin(dropped)], **tables)


def year_findings(demo: Findings, schemes: list[str], heights: list[float]) -> Findings:
    real = {view.model: view for view in demo.atlases}
    atlases = {grid.name: year_atlas(real["QNSE-d02"], grid, heights) for grid in grids(YEAR)}
    # Each layer is packed alone, so the schemes can share their arrays and gain nothing by it.
    views = [
        AtlasView(f"{scheme}-{domain}", atlas, atlas.isel(month=0))
        for scheme in schemes
        for domain, atlas in atlases.items()
    ]
    assert demo.validation
    return replace(
        demo,
        case=YEAR.model_copy(update={"synthetic": "A benchmark's noise."}),
        atlases=views,
        featured=views[-1],
        contrast=demo.contrast if len(schemes) > 1 else None,
        resources={view.model: area_means(view.layer(ALL_MONTHS, 100)) for view in views},
        validation=year_validation(demo.validation, schemes),
    )


def bits_a_value(view: AtlasView, name: str) -> float:
    values = view.layer(ALL_MONTHS, 100)[name].values
    return 6 * len(pack(values, Detail(rounded=True).step(name))["bytes"]) / values.size


def packs_no_better(demo: Findings, year: Findings) -> bool:
    print(f"{'Bits a value, rounded':26}{'real, worst':>12}{'benchmark':>11}")
    fair = True
    for name in NOISE:
        real = max(bits_a_value(view, name) for view in demo.atlases if view.domain)
        ours = bits_a_value(year.atlases[-1], name)
        print(f"{name:26}{real:12.2f}{ours:11.2f}")
        fair &= ours >= real
    return fair


def peer_megabytes(year: Findings) -> float:
    """From one layer of each atlas, with the third that base 64 adds."""
    total = 0
    for view in year.atlases:
        layer = view.layer(ALL_MONTHS, 100)
        deflated = sum(len(zlib.compress(layer[name].values.astype("f4").tobytes(), 1)) for name in NOISE)
        total += deflated * (len(view.months) + 1) * len(view.heights)
    return total * 4 / 3 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the pages")
    keep = parser.parse_args().keep
    warnings.simplefilter("ignore", DataWarning)
    with tempfile.TemporaryDirectory() as folder:
        demo = gather_findings(Evidence(load_case(unpack_demo(Path(folder)))))
        if not packs_no_better(demo, year_findings(demo, ["QNSE"], [100.0])):
            sys.exit(
                "The synthetic fields pack better than the real ones, so their sizes would mean nothing."
            )
        for schemes, heights in SCENARIOS:
            year, start = year_findings(demo, schemes, heights), time.process_time()
            page = campaign_page(year)
            megabytes, seconds = len(page.encode()) / 1e6, time.process_time() - start
            peer = peer_megabytes(year)
            print(f"\n{len(schemes)} scheme(s), 2 domains, 12 months, 4 stations, heights {heights}")
            print(f"  {megabytes:.1f} MB, 1/{peer / megabytes:.0f} of the peer's {peer:,.0f} MB")
            print(f"  {seconds:.0f} s of CPU")
            print(" ", page.partition('id="detail-note">')[2].partition("<")[0] or "Nothing is left out.")
            if keep:
                keep.mkdir(parents=True, exist_ok=True)
                (keep / f"{len(schemes)}-schemes-{len(heights)}-heights.html").write_text(
                    page, encoding="utf-8"
                )
            if megabytes >= LIMIT_MB:
                sys.exit(f"That is not under {LIMIT_MB} MB.")


if __name__ == "__main__":
    main()
