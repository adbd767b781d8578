"""The conditions in which the tables of conflicts are written.

A condition is terms with spaces between them, all of which must hold: `cu_physics=3,5 icloud!=3 radt>0`.
The value `d01` stands for the key's value on d01. A key is read on the domain in question, but `d01.key`
on d01, `max.key` on the domain where it is largest, and `raw.key` before WRF changes it by itself.
"""

import re
from functools import cache
from typing import Any, NamedTuple

from wrfwind.checks.rendered import Rendered
from wrfwind.checks.wrf.options import as_written, on_each_domain, option
from wrfwind.templates.namelists import fortran

_WORDS: dict[str, Any] = {"true": True, "false": False, "d01": "d01"}


class Term(NamedTuple):
    scope: str
    key: str
    test: str
    values: tuple[Any, ...]

    def found(self, rendered: Rendered, domain: int) -> Any:
        if self.scope == "max":
            return max(on_each_domain(rendered, self.key))
        read = as_written if self.scope == "raw" else option
        return read(rendered, self.key, 0 if self.scope == "d01" else domain)

    def listed(self, rendered: Rendered) -> list[Any]:
        return [self.found(rendered, 0) if value == "d01" else value for value in self.values]

    def holds(self, rendered: Rendered, domain: int) -> bool:
        return self.accepts(rendered, self.found(rendered, domain))

    def accepts(self, rendered: Rendered, found: Any) -> bool:
        if self.test == ">":
            return bool(found > self.values[0])
        return (found in self.listed(rendered)) == (self.test == "=")

    def stated(self, rendered: Rendered, domain: int) -> str:
        """Such as `cu_physics = 16`."""
        value = self.found(rendered, domain)
        value = bool(value) if isinstance(self.values[0], bool) else value
        shown = f"{value:g}" if isinstance(value, float) else fortran(value)
        return f"{self.key} = {shown}" + (" on d01" if self.scope == "d01" and domain else "")

    def wanted(self, rendered: Rendered) -> str:
        """Such as "`cu_physics` to 3 or 5"."""
        *others, last = (str(value).lower() for value in dict.fromkeys(self.listed(rendered)))
        values = f"{', '.join(others)} or {last}" if others else last
        start = {"=": "", "!=": "a value other than ", ">": "more than "}[self.test]
        where = {"d01": " on d01", "max": " on every domain"}.get(self.scope, "")
        return f"`{self.key}` to {start}{values}{where}"


@cache
def terms(condition: str) -> tuple[Term, ...]:
    return tuple(map(_term, condition.split()))


def _term(text: str) -> Term:
    parts = re.fullmatch(r"(?:(d01|max|raw)\.)?(\w+)(!=|=|>)([\w,-]+)", text)
    assert parts, text
    values = tuple(_WORDS[each] if each in _WORDS else int(each) for each in parts[4].split(","))
    return Term(parts[1] or "", parts[2], parts[3], values)


def domains_where(rendered: Rendered, condition: str) -> list[int]:
    domains = range(len(rendered.grids))
    return [domain for domain in domains if all(term.holds(rendered, domain) for term in terms(condition))]
