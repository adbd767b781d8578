"""Pages that are one file: autoescaped templates, with their styles and scripts written in."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from wrfwind.base.version import VERSION
from wrfwind.base.words import counted, describe_bytes, listed
from wrfwind.report import wording

_HERE = Path(__file__).parent
MISSING = "–"


@dataclass(frozen=True, repr=False)
class WebPage:
    """A page that was not written to a file. Jupyter shows it, and `html` is its text."""

    html: str

    def __repr__(self) -> str:
        return f"A web page of {describe_bytes(len(self.html))}. Its text is in the attribute `html`."

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{escape(self.html)}" width="100%" height="800"></iframe>'


def render_page(template: str, *, title: str, synthetic: str | None = None, **context: Any) -> str:
    """Fill a template of report/pages that extends shell.html."""
    made = {"version": VERSION, "written": dt.datetime.now(dt.UTC)}
    return _environment().get_template(template).render(title=title, synthetic=synthetic, **made, **context)


def number(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """A number for people to read, with a true minus sign, and a dash where there is none."""
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z,.{decimals}f}".replace("-", "−")


def percent(share: float | None, decimals: int = 0) -> str:
    """A share of one, as a percentage."""
    if share is None or not math.isfinite(share):
        return MISSING
    return number(100 * share, decimals) + "%"


def _with_code(message: str) -> Markup:
    """A message whose `commands` are set as code. The rest of it is escaped as usual."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def _asset(name: str) -> Markup:
    return Markup((_HERE / "assets" / name).read_text(encoding="utf-8"))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "pages"),
        autoescape=True,
        extensions=["jinja2.ext.do"],
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "percent": percent, "with_code": _with_code}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # and keys keep their order
    environment.globals |= {"asset": _asset, "words": wording, "counted": counted, "listed": listed}
    return environment
