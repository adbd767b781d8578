"""What every command prints with. Users' text is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.", show_default=False)]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
ForceFlag = Annotated[
    bool,
    typer.Option("--force", help="Replace a file that wrfwind did not write. Inputs are never replaced."),
]


def print_json(document: Any) -> None:
    import json

    from wrfwind.base.exports import plain

    typer.echo(json.dumps(plain(document), indent=2, allow_nan=False))


def tell(message: str) -> None:
    """A remark for the person at the terminal. It goes to stderr, which leaves stdout to results."""
    typer.echo(message, err=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*("" if cell is None else str(cell) for cell in row))
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    console.print(table)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total): a bar on a terminal, and a line every fifth of the way in a log."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if console.is_terminal:
        with Progress(console=console) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    shown = 0

    def log(done: int, total: int) -> None:
        nonlocal shown
        fifths = 5 * done // max(total, 1)
        if fifths != shown and fifths:
            tell(f"{label}: {done} of {total}")
        shown = fifths

    yield log
