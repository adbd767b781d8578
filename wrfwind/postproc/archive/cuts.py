"""The model levels along a case's cross-sections, at their hours. They are small, and kept exactly."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrfwind.postproc import clock, kept
from wrfwind.postproc.archive.shards import damaged
from wrfwind.postproc.columns import Columns, Profile
from wrfwind.postproc.protocol import Scene


class Cut(NamedTuple):
    cells: list[int]
    hour: int
    utc_offset: float
    heights: list[float]

    @property
    def offer(self) -> str:
        """Its name among `GridFrames.offers`."""
        return f"section {kept.digest(self)}"


def cuts_of(attributes: dict[str, Any]) -> list[Cut]:
    return [Cut(*each) for each in json.loads(attributes.get("sections", "[]"))]


def _path(folder: Path, time: int) -> Path:
    return folder / "sections" / f"{clock.to_moment(time):%Y-%m-%dT%H%M%S}.npz"


def keep_columns(folder: Path, cuts: Sequence[Cut], scene: Scene) -> None:
    time = scene.frame.time
    if due := [cut for cut in cuts if clock.local_hour(time, cut.utc_offset) == cut.hour]:
        cells = np.unique(np.concatenate([cut.cells for cut in due]))
        parts = scene.columns(due[0].heights, cells)._asdict()
        arrays = {name: np.array(profile) for name, profile in parts.items() if profile}
        kept.save_arrays(_path(folder, time), arrays | {"cells": cells})


def copy_columns(folder: Path, cuts: Sequence[Cut], source: Path, time: int) -> None:
    if any(clock.local_hour(time, cut.utc_offset) == cut.hour for cut in cuts):
        kept.save_arrays(_path(folder, time), _stored(source, time))


def _stored(folder: Path, time: int) -> kept.Arrays:
    if not (arrays := kept.load_arrays(_path(folder, time))):
        raise damaged(_path(folder, time), "the file is missing or cut short")
    return arrays


def kept_columns(folder: Path, time: int, cells: np.ndarray) -> Columns:
    arrays = _stored(folder, time)
    chosen = np.searchsorted(arrays["cells"], cells)
    parts = (arrays.get(name) for name in Columns._fields)
    return Columns(*(None if each is None else Profile(*each.take(chosen, axis=2)) for each in parts))
