"""What exists of a case so far. Each part is asked of the layers below when it is first needed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import xarray as xr

from wrfwind.base.words import listed
from wrfwind.cases.model import Case
from wrfwind.forcing.store import reanalysis_files
from wrfwind.postproc.atlas.contrast import Contrast, contrast_schemes
from wrfwind.postproc.atlas.of_case import case_atlases
from wrfwind.report.atlas_view import AtlasView
from wrfwind.site.case_reference import reference_opener
from wrfwind.validation.assess import validate_case
from wrfwind.validation.result import NothingToScore, Validation

Progress = Callable[[int, int], None]
_USUAL_HUB_HEIGHT = 100.0


@dataclass(frozen=True)
class Evidence:
    case: Case
    progress: Progress | None = None

    @cached_property
    def reanalysis(self) -> list[Path]:
        return reanalysis_files(self.case)

    @cached_property
    def atlases(self) -> list[AtlasView]:
        return [AtlasView(model, atlas) for model, atlas in self._found.items() if _is_a_map(atlas)]

    @cached_property
    def notes(self) -> list[str]:
        """What the reader should know about the atlases."""
        owners: dict[str, list[str]] = {}
        for model, atlas in self._found.items():
            for note in atlas.attrs.get("notes", "").splitlines():
                owners.setdefault(note, []).append(model)
        notes = [
            note if models[0] in note or set(models) >= set(self.simulated) else f"{listed(models)}: {note}"
            for note, models in owners.items()
        ]
        notes += [
            f"{model} has no map, because its files have no known projection, or only one row or column."
            for model, atlas in self._found.items()
            if not _is_a_map(atlas)
        ]
        return list(dict.fromkeys(notes))

    @cached_property
    def validation(self) -> Validation | NothingToScore:
        try:
            return validate_case(self.case, self.reanalysis)
        except NothingToScore as reason:
            return reason

    @cached_property
    def simulated(self) -> dict[str, AtlasView]:
        return {view.model: view for view in self.atlases if view.domain}

    @cached_property
    def featured(self) -> AtlasView | None:
        """The WRF atlas that ranks best. Without a ranking, the fullest on the innermost domain."""
        ranked = self.validation.ranking["model"] if isinstance(self.validation, Validation) else []
        views = self.simulated
        fullest = sorted(views.values(), key=lambda one: (one.spacing_m, -int(one.monthly["frames"].sum())))
        return next(iter([views[model] for model in ranked if model in views] + fullest), None)

    @property
    def hub_height(self) -> float:
        heights = self.case.atlas.heights
        return _USUAL_HUB_HEIGHT if _USUAL_HUB_HEIGHT in heights else max(heights)

    def contrast(self, reference: AtlasView, height: float) -> Contrast | str | None:
        """Of the schemes on the reference's domain, or why there is none. None if it is the only one."""
        views = [view for view in self.simulated.values() if view.domain == reference.domain]
        rivals = {view.scheme: view.monthly for view in views if height in view.heights}
        return contrast_schemes(self.case, rivals, reference.domain, height) if len(rivals) > 1 else None

    @cached_property
    def _found(self) -> dict[str, xr.Dataset]:
        return case_atlases(self.case, self.reanalysis, self.progress, reference_opener(None, self.case))


def _is_a_map(atlas: xr.Dataset) -> bool:
    return "crs" in atlas and min(atlas["lat"].shape) > 1
