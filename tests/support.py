"""What tests of every package share."""

import json
import os
import subprocess
from pathlib import Path

import pytest
import yaml

from wrfwind.cases.source import merged

REPOSITORY = Path(__file__).parent.parent
SHARED = REPOSITORY.parent / "shared"
SMALL_CASE = REPOSITORY / "cases/guajira-small.yaml"


def require(present, what):
    """Skip without something that a fresh machine may lack. CI has it all, so there this fails."""
    if not present:
        (pytest.fail if os.environ.get("WRFWIND_NO_SKIPS") else pytest.skip)(f"needs {what}")


def write_case(folder, **changes):
    """The small case with some keys changed. A key set to None is left out."""
    settings = merged(yaml.safe_load(SMALL_CASE.read_text()), changes)
    path = Path(folder) / "case.yaml"
    path.parent.mkdir(parents=True, exist_ok=True)
    kept = {key: value for key, value in settings.items() if value is not None}
    path.write_text(yaml.dump(kept, Dumper=_Dumper, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def guajira_case(folder, guajira, **changes):
    """The small case, pointing at the finished runs, stations and reanalysis of the sample experiment."""
    stations = yaml.safe_load(SMALL_CASE.read_text())["stations"]
    for station in stations:
        stem = station["name"].lower().replace(" ", "_")
        station |= {"files": guajira / f"stations/{stem}_synthetic.csv", "read": {"stamp": "start"}}
    settings = {
        "synthetic": "The weather is idealised and the stations are synthetic.",
        "existing_runs": {scheme: guajira / scheme.lower() for scheme in ("YSU", "MYJ", "QNSE")},
        "forcing": {"reanalysis": guajira / "reanalysis.nc"},
        "stations": stations,
    }
    return write_case(folder, **(settings | changes))


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_multi_representer(Path, lambda dumper, path: dumper.represent_str(str(path)))


class Result(subprocess.CompletedProcess):
    @property
    def json(self):
        return json.loads(self.stdout)
