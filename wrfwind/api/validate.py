"""Scoring a case, and looking into a station's files."""

from pathlib import Path
from typing import Any

from wrfwind.api.outputs import require_not_input, require_suffix
from wrfwind.base.arguments import PathLike
from wrfwind.base.exports import write_csv
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.observations.options import OptionsLike
from wrfwind.observations.quality.control import quality_control
from wrfwind.observations.reading import Paths, as_paths
from wrfwind.postproc.series.any_record import open_record
from wrfwind.validation.result import Validation

_TIDY_NAMES = {
    "speed": "wind_speed{}_m_s",
    "direction": "wind_direction{}_deg",
    "speed_std": "wind_speed_std{}_m_s",
    "temperature": "temperature_K",
    "pressure": "pressure_Pa",
    "humidity": "humidity_fraction",
    "air_density": "air_density{}_kg_m3",
}


def validate(
    case: CaseLike,
    *,
    output: PathLike | None = None,
    table: str | None = None,
    against_era5: bool = False,
    confidence: float = 0.95,
    seed: int = 0,
) -> Validation:
    """Score every scheme, domain and ERA5 against a case's stations, and rank them.

    `output` is a .csv (of one `table`), a .json, a .tex, or a folder for all three.
    """
    # Looking into a station's files need not wait for these.
    from wrfwind.forcing.store import reanalysis_files
    from wrfwind.validation.assess import validate_case
    from wrfwind.validation.exports import check_export, export

    case = load_case(case)
    check_export(Path(output or "."), table)
    if output is not None:
        require_not_input(output, case)
    found = validate_case(
        case, reanalysis_files(case), against_era5=against_era5, confidence=confidence, seed=seed
    )
    if output is not None:
        export(found, Path(output), table)
    return found


def inspect_station(
    files: Paths,
    options: OptionsLike = None,
    *,
    output: PathLike | None = None,
    lat: float | None = None,
    lon: float | None = None,
) -> dict[str, Any]:
    """What was understood of a station's files (`read`), and what quality control found (`quality`).

    `options` has the keys of a station's `read` in a case. `output` gets the cleaned record as CSV.
    """
    paths = as_paths(files)
    if output is not None:
        require_not_input(output, paths)
        require_suffix(output, (".csv",))
    record = open_record(paths, options, lat=lat, lon=lon)
    quality = quality_control(record)
    if output is not None:
        height = f"_{record.height:g}m" if record.height else ""
        tidy = quality.record.data.rename(
            columns={old: new.format(height) for old, new in _TIDY_NAMES.items()}
        )
        part = f"_{record.stamp}" * (record.stamp in ("start", "end"))
        write_csv(tidy.reset_index(names=f"time{part}"), output)
    return {"read": record.summary(), "quality": quality.summary()}
