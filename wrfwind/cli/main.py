"""The `wrfwind` command. Its modules import their work late, so that help is instant."""

import io
import sys
import warnings
from typing import Annotated

import typer

from wrfwind.base.errors import DataWarning, InputError, WrfwindError
from wrfwind.base.version import VERSION
from wrfwind.cli import (
    archive,
    atlas,
    campaign,
    case,
    compare,
    forcing,
    report,
    site,
    stations,
    trial,
    validate,
    weeks,
)
from wrfwind.cli.output import print_json, tell

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for family in (
    case,
    weeks,
    stations,
    forcing,
    trial,
    campaign,
    archive,
    atlas,
    validate,
    compare,
    site,
    report,
):
    app.add_typer(family.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"wrfwind {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Wind-resource downscaling with WRF: from one case file to an atlas and a verdict on the schemes.

    Start with: wrfwind demo demo
    """


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # batch jobs often have an ASCII locale
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            app(arguments, prog_name="wrfwind")
        except OSError as error:
            cure = "Check the path, its permissions and the free space."
            _fail(InputError(f"{error.strerror or error}.", cure, error.filename), arguments)
        except WrfwindError as error:
            _fail(error, arguments)


def _fail(error: WrfwindError, arguments: list[str]) -> None:
    tell(f"error: {error}")
    if "--json" in arguments:
        print_json({"error": str(error)})
    sys.exit(2 if isinstance(error, InputError) else 1)
