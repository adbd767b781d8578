"""Someone else's namelist file, with the placeholders of whatever script filled it in."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.base.text import read_text
from wrfwind.cases.overrides import Groups
from wrfwind.templates.keys import known_keys
from wrfwind.templates.namelists import STRING_OR_COMMENT, columns, fortran, parse_namelist

MAX_BYTES = 1024 * 1024
_MARK = "\u2047"  # opens the text that stands in for an unquoted placeholder
_MARKED = r"\{\{.*?\}\}|\$?\{\w+\}|\$\(?\w+\)?|<\w+>|%\(?\w+[%)]\w?|@\w+@|#\w+#"
_GROUP = re.compile(
    r"^[ \t]*[&$](?!end\b)\w+(?:" + STRING_OR_COMMENT + r"|[^/&])*", re.MULTILINE | re.IGNORECASE
)
_WORD = r"(?<![\w.&$])(?!(?:t|f|true|false)\b)[a-z_]\w*\b(?!\s*[=(%])"
_TOKEN = re.compile(rf"(^\s*[&$]\w+|\$end\b|{STRING_OR_COMMENT})|{_MARKED}|{_WORD}", re.IGNORECASE)


@dataclass
class ForeignNamelist:
    """Keys are taken out as they are understood. What is left at the end is carried through."""

    path: Path
    kind: str  # namelist.wps or namelist.input
    groups: Groups
    placeholders: dict[str, str] = field(default_factory=dict)

    def peek(self, name: str) -> list[Any]:
        return columns(self.groups.get(known_keys(self.kind)[name].group, {}).get(name))

    def take(self, name: str) -> list[Any]:
        return columns(self.groups.get(known_keys(self.kind)[name].group, {}).pop(name, None))

    def take_one(self, name: str, default: Any = None) -> Any:
        return next(iter(self.take(name)), default)

    def need(self, name: str, count: int = 1) -> list[Any]:
        values = self.take(name)[:count]
        if len(values) == count and None not in values:
            return values
        group = known_keys(self.kind)[name].group
        if name in self.placeholders:
            problem, cure = f"{name} is the placeholder {self.placeholders[name]}.", "Fill it in."
        else:
            problem = f"{name} has {len(values) - values.count(None)} of the {count} values that it needs."
            cure = f"Add them, or check that this file is a {self.kind}."
        raise InputError(problem, cure, self.path, f"&{group}")


def read_foreign(path: Path, kind: str) -> ForeignNamelist:
    # Accents can only be in comments and paths, so a wrong code page changes no number.
    text = read_text(path, MAX_BYTES, fallback="cp1252").replace("\u00a0", " ")
    text = _GROUP.sub(lambda group: _TOKEN.sub(_quote_placeholder, group[0]), text)
    namelist = ForeignNamelist(path, kind, parse_namelist(text, path))
    if not namelist.groups:
        raise InputError("It has no &group.", f"Check that it is a {kind}.", path)
    own, other = ("geogrid", "domains") if kind == "namelist.wps" else ("domains", "geogrid")
    if other in namelist.groups and own not in namelist.groups:
        raise InputError(f"This is not a {kind}.", "Give namelist.wps first, then namelist.input.", path)
    known = known_keys(kind)
    for group in namelist.groups.values():
        for name, value in list(group.items()):
            if name in known and known[name].size == "one" and len(columns(value)) > 1:
                problem = f"{name} takes one value, and has {fortran(value):.60}."
                raise InputError(problem, "Keep one value, and write decimals with a point.", path)
            unread = [
                each
                for each in columns(value)
                if _is_placeholder(each) or (name in known and not known[name].accepts(each))
            ]
            if unread:
                namelist.placeholders[name] = str(unread[0]).lstrip(_MARK)
                del group[name]
    return namelist


def _quote_placeholder(token: re.Match[str]) -> str:
    return token[1] or "'" + _MARK + token[0].replace("'", "") + "'"


def _is_placeholder(value: Any) -> bool:
    # <domain> and <date> in file names are WRF's own.
    return isinstance(value, str) and (value.startswith(_MARK) or bool(re.search(r"\{\{|\$\{|@\w+@", value)))
