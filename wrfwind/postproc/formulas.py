"""Marks that change when a formula does, so that nothing cached outlives a correction."""

import ast
import hashlib
import sys
from functools import cache
from pathlib import Path

from wrfwind import wind

STALE = (
    "Some results come from a cache that another version of wrfwind made. They cannot be computed again, "
    "because wrfout was deleted after post-processing, so later corrections to the formulas are not in them."
)
_SHARED = ("wrfwind.postproc.kernel", "wrfwind.postproc.columns", "wrfwind.postproc.clock")
_FOLLOWED = (
    "wrfwind.wind.",
    "wrfwind.postproc.levels",
    "wrfwind.postproc.wrf.fields",
    "wrfwind.postproc.wrf.wrfout",
    "wrfwind.postproc.archive.",
)


@cache
def wind_sources_mark() -> str:
    """Of every byte in wind/. Compiling again takes only seconds, so this may change too often."""
    sources = sorted(Path(wind.__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def formulas_mark(*modules: str) -> str:
    """Of the code of these modules, of the interpolation, and of all that they use from wind/."""
    todo, marks = [*modules, *_SHARED], {}
    while todo:
        if (name := todo.pop()) not in marks:
            marks[name] = code_mark(Path(sys.modules[name].__file__ or ""))
            used = (
                getattr(each, "__module__", getattr(each, "__name__", ""))
                for each in vars(sys.modules[name]).values()
            )
            todo += [each for each in used if isinstance(each, str) and each.startswith(_FOLLOWED)]
    return hashlib.sha256(repr(sorted(marks.items())).encode()).hexdigest()[:16]


@cache
def code_mark(path: Path) -> str:
    """Comments, layout, docstrings, annotations and the wording of messages do not count."""
    parts: list[object] = []
    todo: list[ast.AST] = [ast.parse(path.read_bytes())]
    while todo:
        node = todo.pop()
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.count(" ") > 3
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if (
            is_text
            or is_docstring
            or isinstance(node, ast.JoinedStr | ast.Import | ast.ImportFrom | ast.Raise)
        ):
            continue
        parts.append(type(node).__name__)
        for name, value in ast.iter_fields(node):
            for each in (
                () if name in ("annotation", "returns") else value if isinstance(value, list) else [value]
            ):
                if isinstance(each, ast.AST):
                    todo.append(each)
                elif each is not None:
                    parts.append((name, each))
    return hashlib.sha256(repr(parts).encode()).hexdigest()
