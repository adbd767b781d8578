"""WRF's output as a source of wind."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.ground import Ground, Point
from wrfwind.postproc.point_series import Series, SeriesSettings
from wrfwind.postproc.protocol import PROFILES, WIND_LEVELS, WRFOUT_FILES, Given, GridFrames, OutputChoice
from wrfwind.postproc.wrf.batches import Batch, select_frames
from wrfwind.postproc.wrf.fields import offered
from wrfwind.postproc.wrf.points import domains_holding, wrfout_series
from wrfwind.postproc.wrf.station_series import tslist_series
from wrfwind.postproc.wrf.tslist import (
    TslistSegment,
    find_segments,
    ground_beside,
    is_tslist_file,
    on_model_ground,
)
from wrfwind.postproc.wrf.wrfout import assumptions, require_heights, wrf_scenes


class WrfFiles:
    """Files and folders of one experiment."""

    is_reference = False

    def __init__(self, inputs: Sequence[Given], choice: OutputChoice) -> None:
        self.inputs, self.choice, self.model = inputs, choice, choice.model or ""

    @classmethod
    def find(cls, inputs: Sequence[Given], choice: OutputChoice, stack: ExitStack) -> "WrfFiles | None":
        source = cls(inputs, choice)
        if not source.domains and (notes := source.batches[0].inventory.notes):
            problem = " ".join(["It holds no WRF history output that can be read.", *notes])
            raise InputError(problem, "Give whole wrfout files.", source.paths[0])
        # Only work that succeeds leaves the headers behind.
        stack.push(lambda kind, *_: source.batches[0].remember() if kind is None else None)
        return source if source.domains else None

    @property
    def paths(self) -> list[Path]:
        return [each for each in self.inputs if isinstance(each, Path)]

    @cached_property
    def batches(self) -> list[Batch]:
        others = [each for each in self.inputs if not (isinstance(each, Path) and is_tslist_file(each))]
        return [Batch.of(others, self.choice.counted, self.choice.keep, self.choice.skip_damaged)]

    @property
    def domains(self) -> list[str]:
        return sorted({domain for batch in self.batches for domain in batch.domains})

    @property
    def has_surface(self) -> bool:
        return all(file.has("U10", "V10") for batch in self.batches for file in batch.inventory.files)

    @property
    def attributes(self) -> dict[str, Any]:
        return {}

    def reachable(self, heights: Sequence[float]) -> tuple[float, ...]:
        return tuple(heights)

    def grid_frames(self, domain: str, heights: Sequence[float]) -> GridFrames | None:
        selection = select_frames(self.batches, domain)
        if not (files := selection.files):
            return None
        require_heights(files, heights)
        on_disk = all(file.dataset is None for file in files)
        aloft = all(file.levels for file in files)
        offers = {PROFILES: aloft, WIND_LEVELS: aloft, WRFOUT_FILES: on_disk}
        return GridFrames(
            domain,
            "WRF history output",
            next(iter(selection.frames)).ground(domain),
            [(frames, batch.keep) for batch, frames in selection.frames.items()],
            wrf_scenes,
            sorted(span for each in selection.frames if each.counted.planned for span in each.counted.spans),
            selection.notes + assumptions(files, heights),
            frozenset(filter(offers.get, offers)) | set.intersection(*map(offered, files)),
            portable=on_disk,
        )

    def series(self, points: Sequence[Point], settings: SeriesSettings, notes: list[str]) -> list[Series]:
        """Without points, those of every station that has tslist output."""
        if not points:
            return _station_series(self.paths, settings, self.choice.counted)
        (batch,) = self.batches
        domains = sorted({domain for point in points for domain in domains_holding(batch, point)})
        return [series for domain in domains for series in wrfout_series(batch, domain, points, settings)]


def _station_series(paths: list[Path], settings: SeriesSettings, counted: Counted) -> list[Series]:
    stations: dict[tuple[str, str], list[TslistSegment]] = {}
    grounds: dict[tuple[Path, str], Ground | None] = {}
    for segment in find_segments(path for path in paths if path.is_dir() or is_tslist_file(path)):
        if (key := (segment.files["TS"].parent, segment.domain)) not in grounds:
            grounds[key] = ground_beside(segment)
        stations.setdefault((segment.prefix, segment.domain), []).append(
            on_model_ground(segment, grounds[key])
        )
    if not stations:
        cure = "Give files named like PREFIX.d01.TS or their folder. For wrfout or ERA5, add --point LAT,LON."
        raise InputError("It holds no tslist output.", cure, next(iter(paths), None))
    parts = [tslist_series(segments, settings, counted) for segments in stations.values()]
    prefixes: dict[str, set[str]] = {}
    for (prefix, _), part in zip(stations, parts, strict=True):
        prefixes.setdefault(part.labels["station"], set()).add(prefix)
    for (prefix, _), part in zip(stations, parts, strict=True):
        if len(prefixes[part.labels["station"]]) > 1:  # WRF cuts names short, and does not mind equal ones
            part.labels["station"] += f" ({prefix})"
    return parts
