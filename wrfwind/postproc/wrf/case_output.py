"""A case's WRF output as batches, each with its folder of kept work."""

from pathlib import Path

from wrfwind.base.errors import InputError, suggest, warn
from wrfwind.cases.layout import Layout, ModelOutput, model_outputs
from wrfwind.cases.model import Case
from wrfwind.postproc import clock
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.wrf.batches import Batch


def existing_outputs(case: Case) -> list[ModelOutput]:
    """A campaign's folders appear as it goes. Runs that a case points at must be there."""
    outputs = model_outputs(case)
    if case.existing_runs and not outputs[0].windows and "spin_up_hours" not in case.model_fields_set:
        warn(f"Each run's first {case.spin_up_hours} hours are left out, unless you set spin_up_hours.")
    for output in outputs if case.existing_runs else ():
        if not output.folder.is_dir():
            place = f"line {case.source.line(('existing_runs', output.model))} (existing_runs.{output.model})"
            raise InputError(f"{output.folder} is not a folder.", "Check the path.", case.source.path, place)
    return [output for output in outputs if output.folder.is_dir()]


def kept_folder(case: Case, output: ModelOutput) -> Path:
    folder = Layout.of(case).products / "kept" / output.model
    return folder if case.existing_runs else folder / output.folder.name


def output_batch(case: Case, output: ModelOutput, skip_damaged: bool, limits: Counted | None = None) -> Batch:
    counted = Counted.of(output).within(limits or Counted())
    batch = Batch.of([output.folder], counted, kept_folder(case, output), skip_damaged)
    batch.remember()
    return batch


def simulation_start(case: Case, output: ModelOutput) -> int | None:
    """When an output's one simulation began, if the case says."""
    if len(output.windows) == 1 and not case.existing_runs:
        return clock.to_seconds(output.windows[0][0] - output.spin_up)
    return None


def chosen(wanted: str, choices: list[str], what: str) -> str:
    """The choice that a name means, in any letter case. A domain may be given as 2 or d02."""
    number = wanted.lower().removeprefix("d")
    spelled = f"d{int(number):02d}" if what == "domain" and number.isdecimal() else wanted
    for choice in choices:
        if choice.lower() == spelled.lower():
            return choice
    raise InputError(f"There is no output of the {what} {wanted}.", suggest(wanted, choices))
