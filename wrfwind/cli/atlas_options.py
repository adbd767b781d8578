"""The options that `atlas`, `series` and `export` share, and the lists that people type into them."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from wrfwind.base.errors import InputError


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


class WithReferences(TyperCommand):
    """In `atlas run --long-term era5_*.nc`, the shell makes many names, and all of them are the reference."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelled: list[str] = []
        for word in args:
            follows = spelled[-2:-1] == ["--long-term"] and not word.startswith("-")
            inputs_came_first = not args[0].startswith("-")
            spelled += ["--long-term", word] if follows and inputs_came_first else [word]
        return super().parse_args(ctx, spelled)


Inputs = Annotated[
    list[Path],
    typer.Argument(metavar="CASE_OR_FILES...", help="A case file, or files and folders.", show_default=False),
]
Heights = Annotated[
    list[str] | None,
    option(
        "--heights", metavar="M,M...", help="Heights above ground, from 10 m. By default the case's, or 100."
    ),
]
Interpolation = Annotated[
    str | None,
    option(metavar="log|linear", help="Speed is linear in ln z or in z. By default the case's, or log."),
]
Since = Annotated[str | None, option(metavar="TIME", help="The first time that counts, in UTC.")]
Until = Annotated[str | None, option(metavar="TIME", help="The first time that no longer counts, in UTC.")]
SpinUp = Annotated[
    float,
    option("--spin-up", metavar="HOURS", help="Leave out this much from the start of each simulation."),
]
OnSlurm = Annotated[bool, option("--slurm", help="Work in Slurm jobs, as the case's cluster profile says.")]
SlurmProfile = Annotated[str | None, option(metavar="NAME", help="Work in Slurm jobs, with this profile.")]
SkipDamaged = Annotated[
    bool,
    option(
        "--skip-damaged", help="Go on without wrfout that is truncated or still being written, and name it."
    ),
]


def words(texts: list[str] | None) -> list[str]:
    return [word for text in texts or () for word in re.split(r"[,;\s]+", text) if word]


def numbers(texts: list[str] | None, flag: str, example: str) -> list[float]:
    try:
        return [float(word.replace("−", "-")) for word in words(texts)]
    except ValueError:
        raise InputError(
            f"{flag} {' '.join(texts or ())} is not numbers.", f"Write it like {example}."
        ) from None


def lat_lon(text: str) -> tuple[float, float]:
    example = "12.26,-71.97"
    found = numbers([text], "--point", example)
    if len(found) != 2:
        raise InputError(f"--point {text} is not a latitude and a longitude.", f"Write it like {example}.")
    return found[0], found[1]


def section_keys(text: str, hour: int) -> dict[str, Any]:
    example = "12.35 or 11.5,-72.9,12.5,-71.3"
    found = numbers([text], "--section", example)
    if len(found) not in (1, 4):
        raise InputError(
            f"--section {text} is neither a latitude nor two points.", f"Write it like {example}."
        )
    return {"hour": hour} | ({"lat": found[0]} if len(found) == 1 else {"start": found[:2], "end": found[2:]})


def inputs_and_heights(
    inputs: list[Path], heights: list[str] | None
) -> tuple[list[Path], list[float] | None]:
    """In `--heights 50 100`, the parser takes the 100 for an input."""
    if not heights:
        return inputs, None
    strays = [path for path in inputs if re.fullmatch(r"[\d.,]+", str(path)) and not path.exists()]
    found = numbers([*heights, *map(str, strays)], "--heights", "50,100")
    return [path for path in inputs if path not in strays], found
