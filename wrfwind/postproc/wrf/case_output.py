"""A case's WRF output as batches, each with its cache folder."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError, warn
from wrfwind.base.text import read_text
from wrfwind.cases.layout import Layout, ModelOutput, model_outputs
from wrfwind.cases.model import Case
from wrfwind.postproc import clock
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.ground import Ground, Point
from wrfwind.postproc.point_series import Series, SeriesSettings
from wrfwind.postproc.protocol import OutputChoice, PrunedFile
from wrfwind.postproc.protocol import chosen as chosen
from wrfwind.postproc.wrf.batches import Batch
from wrfwind.postproc.wrf.points import wrfout_series
from wrfwind.postproc.wrf.source import WrfFiles
from wrfwind.postproc.wrf.station_series import tslist_series
from wrfwind.postproc.wrf.tslist import TslistSegment, find_segments, on_model_ground
from wrfwind.wind.vectors import signed_degrees

MAX_PROVENANCE_BYTES = 16 * 2**20
_SAME_DEGREES = 0.0011  # tslist holds three decimals
_NEAR_DEGREES = 0.02


def existing_outputs(case: Case) -> list[ModelOutput]:
    """A campaign's folders appear as it goes. Runs that a case points at must be there."""
    outputs = model_outputs(case)
    if case.existing_runs and not outputs[0].windows and "spin_up_hours" not in case.model_fields_set:
        warn(f"Each run's first {case.spin_up_hours} hours are left out. To change that, set spin_up_hours.")
    for output in outputs if case.existing_runs else ():
        if not output.folder.is_dir():
            place = f"line {case.source.line(('existing_runs', output.model))} (existing_runs.{output.model})"
            raise InputError(f"{output.folder} is not a folder.", "Check the path.", case.source.path, place)
    return [output for output in outputs if output.folder.is_dir()]


def cache_folder(case: Case, output: ModelOutput) -> Path:
    folder = Layout.of(case).products / "kept" / output.model
    return folder if case.existing_runs else folder / output.folder.name


def output_batch(case: Case, output: ModelOutput, choice: OutputChoice) -> Batch:
    keep = cache_folder(case, output)
    batch = Batch.of([output.folder], Counted.of(output).within(choice.counted), keep, choice.skip_damaged)
    if choice.saves:
        batch.remember()
    return batch


class WrfRuns(WrfFiles):
    """The runs of one model of a case. Series come from tslist output where there is some."""

    def __init__(self, case: Case, outputs: Sequence[ModelOutput], choice: OutputChoice) -> None:
        self.case, self.outputs, self.choice, self.model = case, outputs, choice, outputs[0].model

    @cached_property
    def batches(self) -> list[Batch]:
        return [output_batch(self.case, output, self.choice) for output in self.outputs]

    @property
    def attributes(self) -> dict[str, Any]:
        return {"provenance": json.dumps(provenance_of(self.outputs))}

    def series(self, points: Sequence[Point], settings: SeriesSettings, notes: list[str]) -> list[Series]:
        parts = []
        for output, batch in zip(self.outputs, self.batches, strict=True) if points else ():
            its = run_settings(self.case, output, settings)
            grounds = {domain: batch.ground(domain) for domain in batch.domains}
            gridded = partial(_from_wrfout, batch, settings=its, notes=notes)
            parts += output_series(output.folder, grounds, batch.counted, batch.keep, points, its, gridded)
        return [replace(part, labels=part.labels | {"model": self.model}) for part in parts]


def provenance_of(outputs: Sequence[ModelOutput]) -> dict[str, Any]:
    paths = {f"{each.model}/{each.folder.name}": each.folder / "provenance.json" for each in outputs}
    return {key: _json(path) for key, path in paths.items() if path.is_file()}


def run_settings(case: Case, output: ModelOutput, settings: SeriesSettings) -> SeriesSettings:
    """With the start of a campaign's run, which old tslist files do not state."""
    if settings.start is None and len(output.windows) == 1 and not case.existing_runs:
        return replace(settings, start=clock.to_seconds(output.windows[0][0] - output.spin_up))
    return settings


def _json(path: Path) -> Any:
    try:
        return json.loads(read_text(path, MAX_PROVENANCE_BYTES))
    except (ValueError, RecursionError):
        raise InputError("This is not JSON.", "Restore the file, or move it away.", path) from None


def output_series(
    folder: Path,
    grounds: dict[str, Ground],
    counted: Counted,
    keep: Path | None,
    points: Sequence[Point],
    settings: SeriesSettings,
    gridded: Callable[[str, list[Point]], list[Series]],
) -> list[Series]:
    """From the folder's tslist output. `gridded` serves the points of a domain that have none."""
    found, segments = [], find_segments([folder])
    for domain in sorted({*grounds, *(segment.domain for segment in segments)}):
        ground = grounds.get(domain)
        without = []
        for point in points:
            its_segments = _matching(point, [each for each in segments if each.domain == domain], ground)
            if not its_segments:
                without.append(point)
                continue
            placed = [on_model_ground(segment, ground) for segment in its_segments]
            series = tslist_series(placed, settings, counted, keep)
            series.labels["station"] = point.name
            found.append(series)
        if ground and without:
            found += gridded(domain, without)
    return found


def _from_wrfout(
    batch: Batch, domain: str, points: list[Point], settings: SeriesSettings, notes: list[str]
) -> list[Series]:
    try:
        return wrfout_series(batch, domain, points, settings)
    except PrunedFile:
        if len(points) > 1:
            return [
                each for point in points for each in _from_wrfout(batch, domain, [point], settings, notes)
            ]
        notes.append(
            f"{points[0].name} has no series on {domain}: wrfout was deleted before the place was added."
        )
        return []


def _matching(point: Point, segments: list[TslistSegment], ground: Ground | None) -> list[TslistSegment]:
    """One station's segments: by their place or model cell, or by name if the place is rounded otherwise."""
    cell = ground.cell_at(point.lat, point.lon) if ground else None

    def distance(segment: TslistSegment) -> float:
        return math.hypot(segment.lat - point.lat, signed_degrees(segment.lon - point.lon))

    def named(segment: TslistSegment) -> bool:
        return point.name.casefold()[:25] in (segment.name.casefold(), segment.prefix.casefold())

    near = [each for each in segments if distance(each) < (_NEAR_DEGREES if named(each) else _SAME_DEGREES)]
    if not near and ground and cell is not None:
        near = [each for each in segments if ground.cell_at(each.cell_lat, each.cell_lon) == cell]
    best = min(near, key=distance, default=None)
    return [each for each in near if best and each.prefix == best.prefix]
