"""The inverse Obukhov length at points, from the surface fields of wrfout or from an archive."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from wrfwind.postproc import kept
from wrfwind.postproc.archive.grid import ArchivedGrid
from wrfwind.postproc.archive.points import values_at
from wrfwind.postproc.archive.source import ArchiveSource
from wrfwind.postproc.columns import SURFACE
from wrfwind.postproc.ground import Point
from wrfwind.postproc.protocol import WRFOUT_FILES, Frame, WindSource
from wrfwind.postproc.readers import open_reader
from wrfwind.postproc.wrf.fields import is_computed, offered, surface_field
from wrfwind.postproc.wrf.source import WrfFiles

_NAME = "inverse_obukhov_length"


def inverse_obukhov_at(source: WindSource, points: Sequence[Point]) -> dict[str, pd.Series]:
    """Once an hour, in 1/m, on the innermost domain that holds each point. Without the fields, nothing."""
    found: dict[str, pd.Series] = {}
    is_wrf = isinstance(source, WrfFiles | ArchiveSource)
    for domain in reversed(source.domains) if is_wrf and source.has_surface else ():
        left = [point for point in points if point.name not in found]
        grid = source.grid_frames(domain, [SURFACE]) if left else None
        if grid is None or not (WRFOUT_FILES in grid.offers or _NAME in grid.offers):
            continue
        cells = {p.name: cell for p in left if (cell := grid.ground.cell_at(p.lat, p.lon)) is not None}
        tables = []
        for frames, cache in grid.groups if cells else ():
            hourly = list({frame.time // 3600: frame for frame in reversed(frames)}.values())[::-1]
            path = cache and cache / f"{domain}_obukhov_{kept.digest(cells)}.npz"
            key = kept.digest([frame.mark for frame in hourly])
            values = kept.remembered(path, key, partial(_read, hourly, list(cells.values())))[_NAME]
            tables.append(
                pd.DataFrame(values, pd.to_datetime([f.time for f in hourly], unit="s"), list(cells))
            )
        for name, series in pd.concat(tables).sort_index().items() if tables else ():
            if series.notna().any():
                found[name] = series.dropna()
    return found


def _read(frames: list[Frame], cells: list[int]) -> kept.Arrays:
    values = np.full((len(frames), len(cells)), np.nan)
    for file, numbered in groupby(enumerate(frames), lambda each: each[1].file):
        if isinstance(file, ArchivedGrid):
            rows, indices = np.array([(row, frame.index) for row, frame in numbered]).T
            values[rows] = values_at([(file, indices)], [(_NAME, None)], cells)[0]
        elif not file.pruned and file.mark and _NAME in offered(file):
            with open_reader(file.path) as reader:
                for row, frame in numbered:
                    if is_computed(_NAME, file, frame.time):
                        read = partial(reader.read, frame=frame.index)
                        values[row] = surface_field(_NAME, file, read).ravel()[cells]
    return {_NAME: values}
