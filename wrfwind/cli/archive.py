"""`archive`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wrfwind.cli.atlas_options import (
    Inputs,
    Interpolation,
    OnSlurm,
    Since,
    SkipDamaged,
    SlurmProfile,
    SpinUp,
    Until,
    inputs_and_heights,
    option,
)
from wrfwind.cli.output import ForceFlag, JsonFlag, print_json, print_table, progress

app = typer.Typer()
_HEIGHTS = "Heights above ground. By default 50,75,100,150,200,300,500. The 10 m wind is always kept."


@app.command()
def archive(
    inputs: Inputs,
    output: Annotated[Path, option("-o", "--output", metavar="DIR", help="The archive to write or add to.")],
    heights: Annotated[list[str] | None, option("--heights", metavar="M,M...", help=_HEIGHTS)] = None,
    interpolation: Interpolation = None,
    model: Annotated[str | None, option(metavar="NAME", help="Only this model of a case.")] = None,
    domain: Annotated[str | None, option(metavar="dNN", help="Only this domain.")] = None,
    since: Since = None,
    until: Until = None,
    spin_up: SpinUp = 0,
    skip_damaged: SkipDamaged = False,
    workers: Annotated[
        int | None,
        option(metavar="N", help="Cores to use (by default what fits in 1 GB), or Slurm jobs (2)."),
    ] = None,
    slurm: OnSlurm = False,
    profile: SlurmProfile = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Keep the wind of a case or of wrfout files in a small Zarr archive, which every product reads."""
    from wrfwind.api.archive import make_archive

    inputs, wanted = inputs_and_heights(inputs, heights)
    with progress("frames") as show:
        result = make_archive(
            inputs,
            output,
            heights=wanted,
            interpolation=interpolation,
            model=model,
            domain=domain,
            since=since,
            until=until,
            spin_up_hours=spin_up,
            skip_damaged=skip_damaged,
            workers=workers,
            slurm=slurm,
            profile=profile,
            progress=show,
            force=force,
        )
    if as_json:
        print_json({"output" if key == "path" else key: value for key, value in asdict(result).items()})
        return
    title, headings, rows = result.brief()
    print_table(headings, rows)
    typer.echo(title)
