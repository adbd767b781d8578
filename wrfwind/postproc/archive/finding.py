"""Archives among a command's inputs, and in the runs of a case."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.cases.layout import RUN_ARCHIVE, ModelOutput
from wrfwind.cases.matrix import split_model
from wrfwind.cases.model import Case
from wrfwind.postproc.archive.grid import ArchivedGrid, grids_in, is_archive
from wrfwind.postproc.archive.metadata import FORMAT_KEY
from wrfwind.postproc.archive.scenes import archive_scenes
from wrfwind.postproc.archive.source import ArchiveSource, Holding
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.ground import Point
from wrfwind.postproc.point_series import Series, SeriesSettings
from wrfwind.postproc.protocol import Frame, Given, GridFrames, OutputChoice, Scene, WindSource, chosen
from wrfwind.postproc.wrf.case_output import WrfRuns, cache_folder, output_series, provenance_of, run_settings
from wrfwind.postproc.wrf.wrfout import wrf_scenes

_RUNS_BENEATH = ("", "*/", "*/*/", "runs/*/*/")


def archives_among(inputs: Sequence[Given]) -> list[Path]:
    """The archives named, and those of a campaign's runs in the folders named."""
    if any(FORMAT_KEY in getattr(each, "attrs", ()) for each in inputs):
        raise InputError("An archive is read from its folder, not from a Dataset.", "Give the folder's name.")
    found = {each: _archives_in(each) for each in inputs if isinstance(each, Path) and each.is_dir()}
    roots = [root for roots in found.values() for root in roots]
    if roots and not all(isinstance(each, Path) and found.get(each) for each in inputs):
        cure = "Give only archives, or add the files to one with `wrfwind archive`."
        raise InputError("An archive comes with other inputs.", cure, roots[0])
    return list({root.resolve(): root for root in roots}.values())


def _archives_in(folder: Path) -> list[Path]:
    if is_archive(folder):
        return [folder]
    runs = sorted(path.parent for depth in _RUNS_BENEATH for path in folder.glob(f"{depth}provenance.json"))
    found = [run / RUN_ARCHIVE for run in runs if is_archive(run / RUN_ARCHIVE)]
    if found and any(run / RUN_ARCHIVE not in found and any(run.glob("wrfout_d*")) for run in runs):
        raise InputError("Only some of its runs are archived.", "Give the case file instead.", folder)
    return found


def archive_sources(inputs: Sequence[Given], choice: OutputChoice) -> list[WindSource]:
    """A source for each model in the archives. None if the inputs are not archives."""
    roots = archives_among(inputs)
    grids = [grid for root in roots for grid in grids_in(root)]
    if roots and not grids:
        raise InputError("This archive has no output times yet.", "Repeat `wrfwind archive`.", roots[0])
    models = list(dict.fromkeys(grid.model for grid in grids))
    if choice.model and any(models):
        model, domain = split_model(choice.model)
        models = [chosen(model, models, "model")]
        domain = domain and chosen(
            domain, [grid.domain for grid in grids if grid.model == models[0]], "domain"
        )
        grids = [grid for grid in grids if domain in ("", grid.domain)]

    def holding(number: int, grid: ArchivedGrid) -> Holding:
        # Each archive's sums are cached apart, since two may hold parts of one month.
        name = grid.model if len(roots) == 1 else f"{grid.model}{number}"
        return Holding(grid, choice.counted, choice.keep and choice.keep / name)

    return [
        ArchiveSource(
            model or choice.model or "",
            [holding(n, grid) for n, grid in enumerate(grids) if grid.model == model],
        )
        for model in models
    ]


def archive_of(output: ModelOutput) -> list[Path]:
    return _archives_in(output.folder)


def runs_source(case: Case, outputs: Sequence[ModelOutput], choice: OutputChoice) -> WindSource:
    return (ArchivedRuns if any(map(archive_of, outputs)) else WrfRuns)(case, outputs, choice)


class ArchivedRuns(ArchiveSource):
    """The runs of one model of a case. Those without an archive are read from wrfout.

    Series come from tslist output where there is some.
    """

    def __init__(self, case: Case, outputs: Sequence[ModelOutput], choice: OutputChoice) -> None:
        self.case, self.outputs, self.choice = case, outputs, choice
        self._held = {output: self._holdings(output) for output in outputs if archive_of(output)}
        super().__init__(outputs[0].model, [each for held in self._held.values() for each in held])
        plain = [output for output in outputs if output not in self._held]
        self._plain = WrfRuns(case, plain, choice) if plain else None

    def _holdings(self, output: ModelOutput) -> list[Holding]:
        grids = [grid for root in archive_of(output) for grid in grids_in(root)]
        if len(models := sorted({grid.model for grid in grids})) > 1:
            grids = [grid for grid in grids if grid.model == chosen(output.model, models, "model")]
        counted, keep = Counted.of(output).within(self.choice.counted), cache_folder(self.case, output)
        several = len(archive_of(output)) > 1
        return [
            Holding(grid, counted, keep / f"archive{n if several else ''}") for n, grid in enumerate(grids)
        ]

    @property
    def domains(self) -> list[str]:
        return sorted({*super().domains, *(self._plain.domains if self._plain else ())})

    @property
    def has_surface(self) -> bool:
        return super().has_surface and (not self._plain or self._plain.has_surface)

    @property
    def attributes(self) -> dict[str, Any]:
        recorded = provenance_of(self.outputs)
        return {"provenance": json.dumps(recorded)} if recorded else super().attributes

    def grid_frames(self, domain: str, heights: Sequence[float]) -> GridFrames | None:
        ours, others = (
            super().grid_frames(domain, heights),
            self._plain.grid_frames(domain, heights) if self._plain else None,
        )
        if not (ours and others):
            return ours or others
        file = others.groups[0][0][0].file
        ours.groups[0][0][0].file.require_alike(
            others.ground, {"physics": json.dumps(file.physics)}, file.path
        )
        return replace(
            ours,
            groups=sorted([*ours.groups, *others.groups], key=lambda group: group[0][0].time),
            scenes=_either_scenes,
            planned=sorted([*ours.planned, *others.planned]),
            notes=ours.notes + others.notes,
            offers=ours.offers & others.offers,
        )

    def series(self, points: Sequence[Point], settings: SeriesSettings, notes: list[str]) -> list[Series]:
        parts = self._plain.series(points, settings, notes) if self._plain else []
        for output, held in self._held.items() if points else ():
            its = run_settings(self.case, output, settings)
            parts += output_series(
                output.folder,
                {each.grid.domain: each.grid.ground for each in held},
                Counted.of(output).within(self.choice.counted),
                cache_folder(self.case, output),
                points,
                its,
                partial(ArchiveSource(self.model, held).domain_series, settings=its),
            )
        return [replace(part, labels=part.labels | {"model": self.model}) for part in parts]


def _either_scenes(frames: Sequence[Frame]) -> Iterator[Scene]:
    for archived, some in groupby(frames, lambda frame: isinstance(frame.file, ArchivedGrid)):
        yield from (archive_scenes if archived else wrf_scenes)(list(some))
