"""The data sets that geogrid will open for a case."""

import re
from collections.abc import Iterator
from pathlib import Path

from wrfwind.cases.model import Case
from wrfwind.forcing.tables import geogrid_table
from wrfwind.templates.namelists import columns


def missing_static_data(case: Case, wps_dir: Path, geog_dir: Path) -> list[str]:
    asked = columns(case.namelist.wps.get("geogrid", {}).get("geog_data_res")) or ["default"]
    table = re.sub(r"#.*|[ \t]", "", geogrid_table(case, wps_dir))
    needed = {name: None for resolutions in asked for name in _data_sets(table, str(resolutions))}
    return [name for name in needed if not (geog_dir / name / "index").is_file()]


def _data_sets(table: str, resolutions: str) -> Iterator[str]:
    """Of each entry that is not optional, the first resolution asked for that it has, or else its default."""
    for entry in re.split(r"=====+", table):
        paths = dict(re.findall(r"(?m)(?:^|;)rel_path=([^:;\n]+):([^;\n]*)", entry))
        chosen = next((paths[name] for name in (*resolutions.split("+"), "default") if name in paths), None)
        if chosen and "optional=yes" not in entry:
            yield chosen.rstrip("/")
