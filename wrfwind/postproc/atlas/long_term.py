"""Long-term maps in an atlas: their plan, and their sums, which ride along with those of the months."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.long_term.reference import Reference
from wrfwind.long_term.shortfalls import long_term_weighting
from wrfwind.long_term.traits import Traits
from wrfwind.postproc import kept
from wrfwind.postproc.atlas.layers.layer import Sums
from wrfwind.postproc.atlas.long_term_maps import PREFIX, LongTermSums
from wrfwind.postproc.atlas.months import frame_marks, merge
from wrfwind.postproc.atlas.planning import AtlasPlan, LongTermPlan, sum_block
from wrfwind.postproc.formulas import formulas_mark
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.protocol import Frame, PrunedFile
from wrfwind.postproc.workers import Block, Workers, in_blocks

NO_MAPS = "has no long-term maps."
WEAK_CORRELATION = 0.5
SCOPE = (
    "One standard error of sampling: how far the map may be from that of a simulation of all the reference's "
    "years. It leaves out the model's bias, the choice of scheme, the reference's errors and climate change."
)


def plan_long_term(plans: Sequence[AtlasPlan], opener: Callable[[Ground], Reference], required: bool) -> None:
    """Add the maps to each plan. If they are not `required`, a plan that cannot have them gets a note."""

    @cache
    def traits() -> Traits | InputError:
        try:
            return Traits(opener(plans[0].grid.ground))
        except InputError as error:
            return error

    for plan in plans:
        try:
            if isinstance(found := traits(), InputError):
                raise found
            plan.long_term = _planned(plan, found)
        except InputError as error:
            if required:
                raise
            plan.grid.notes.append(f"{plan.model} {NO_MAPS} {error}")


def _frames(plan: AtlasPlan) -> list[Frame]:
    return [frame for part in plan.parts for frame in part.frames]


def _planned(plan: AtlasPlan, traits: Traits) -> LongTermPlan:
    reference, frames = traits.reference, _frames(plan)
    weighting, notes = long_term_weighting(traits, np.unique([frame.time for frame in frames]))
    anomalies = reference.speed[0, reference.positions(weighting.times)]
    anomalies = anomalies - weighting.mean(anomalies)
    sums = LongTermSums(plan.recipe, weighting, anomalies / np.sqrt(weighting.mean(anomalies**2)))
    folder = next((part.kept.parent for part in plan.parts if part.kept), None)
    path = folder and folder / f"{plan.grid.name}_long_term_{plan.recipe.key}.npz"
    arrays = (frame_marks(frames), reference.times, reference.speed, traits.classes)
    content = hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()
    modules = (LongTermSums.__module__, Traits.__module__, type(weighting).__module__)
    key = kept.digest(content, plan.parts[0].formulas, formulas_mark(*modules))
    if (gone := next((frame.file for frame in frames if frame.file.pruned), None)) and not _kept(path, key):
        problem = "It was deleted after post-processing (`prune`), and long-term maps need every output time."
        raise PrunedFile(problem, "Simulate with `archive: true` in place of `prune`.", gone.path)
    plan.grid.notes += reference.cautions + notes
    attributes = {
        "long_term_reference": reference.name,
        "long_term_period": reference.span,
        "long_term_blocks": np.int32(len(weighting.contrasts) - 1),
        "long_term_effective_frames": np.int32(round(1 / (weighting.weights**2).sum())),
        "long_term_error_scope": SCOPE,
    }
    if reference.synthetic and not plan.attributes.get("synthetic"):
        attributes["synthetic"] = reference.synthetic
    plan.attributes |= attributes
    return LongTermPlan(sums, path, key)


def _kept(path: Path | None, key: str) -> Sums:
    sums = kept.load_arrays(path) or {}
    return sums if str(sums.pop("key", "")) == key else {}


@dataclass
class LongTermPass:
    """Workers for the months that take the long-term sums out of each block, so that files are read once."""

    plan: AtlasPlan
    own: LongTermPlan
    workers: Workers

    def __post_init__(self) -> None:
        self.count, self._sums = self.workers.count, _kept(self.own.kept, self.own.key)
        self._was_kept, self._done = bool(self._sums), set[int]()
        self.work = self.plan.work if self._was_kept else partial(self.plan.work, long_term=self.own.sums)

    def run(
        self, work: Callable[[Block], Any], blocks: Sequence[Block], take: Callable[[Block, Any], None]
    ) -> None:
        def share_out(block: Block, sums: Sums) -> None:
            merge(self._sums, {name: sums.pop(name) for name in list(sums) if name.startswith(PREFIX)})
            self._done.update(frame.time for frame in block)
            take(block, sums)

        self.workers.run(work, blocks, share_out)

    def maps(self, levels: Sequence[int], notes: list[str]) -> dict[str, np.ndarray]:
        """Frames whose monthly sums were cached are read now."""
        plan = self.plan
        if not self._was_kept:
            work = partial(sum_block, plan.recipe, [], plan.grid.scenes, long_term=self.own.sums)
            for part in plan.parts:
                rest = [frame for frame in part.frames if frame.time not in self._done]
                self.run(work, in_blocks(rest, self.count), lambda *_: None)
            kept.save_arrays(
                self.own.kept if plan.parts[0].saves else None, self._sums | {"key": self.own.key}
            )
        maps = self.own.sums.maps(self._sums, levels)
        if (
            typical := np.median(np.nan_to_num(maps["correlation_long_term"]).max(axis=0))
        ) < WEAK_CORRELATION:
            notes.append(
                f"The speeds of {plan.model} hardly follow the reference's (the median correlation is "
                f"{typical:.2f}), so the weights correct little. Check the reference's place and time zone."
            )
        shape = plan.grid.ground.lat.shape
        return {name: values.reshape(*values.shape[:-1], *shape) for name, values in maps.items()}
