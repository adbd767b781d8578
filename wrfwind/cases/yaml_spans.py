"""Where the top-level keys of a YAML text, their values and its comments are, by character."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml


class TextSpan(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class Entry:
    start: int  # of its key
    value: TextSpan
    items: list[TextSpan]  # if the value is a list
    is_flow: bool  # the list is in brackets
    first_dash: int  # or else


class Outline:
    """Of a text that is known to hold a mapping."""

    def __init__(self, text: str) -> None:
        # As read_yaml sees it, with every character in its place.
        self._text = text.replace("\u00a0", " ").replace("\x1a", " ")
        self._scalars: list[TextSpan] = []
        events = yaml.parse(self._text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        root = next(event for event in events if isinstance(event, yaml.MappingStartEvent))
        self.is_flow = bool(root.flow_style)
        self.entries: dict[str, Entry] = {}
        self.column = 0
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            start, self.column = self._span(key, events).start, key.start_mark.column
            opening = next(events)
            items: list[TextSpan] = []
            value = self._span(opening, events, items)
            is_list = isinstance(opening, yaml.SequenceStartEvent)
            is_flow = is_list and bool(opening.flow_style)
            dash = self._first_dash(start) if is_list and not is_flow else 0
            self.entries[getattr(key, "value", "")] = Entry(start, value, items * is_list, is_flow, dash)
        closing = next(events)
        self.end = closing.start_mark.index if closing.explicit else len(text)

    def comments(self, start: int, end: int) -> list[TextSpan]:
        letters = list(self._text[:end])
        for span in self._scalars:
            if start <= span.start and span.end <= end:
                letters[span.start : span.end] = "x" * (span.end - span.start)
        return [
            TextSpan(*found.span()) for found in re.compile(r"#[^\r\n]*").finditer("".join(letters), start)
        ]

    def _first_dash(self, key_start: int) -> int:
        found = re.compile(r"[\r\n] *-(?=\s)").search(self._text, key_start)
        return found.end() - 1 if found else key_start

    def _span(self, opening: Any, events: Iterator[Any], children: list[TextSpan] | None = None) -> TextSpan:
        """Up to a node's last character. YAML's own marks take in the comments and blank lines below."""
        start, end = opening.start_mark.index, opening.end_mark.index
        if not isinstance(opening, yaml.CollectionStartEvent):
            self._scalars.append(TextSpan(start, start + len(self._text[start:end].rstrip())))
            return self._scalars[-1]
        children = [] if children is None else children
        while not isinstance(event := next(events), yaml.CollectionEndEvent):
            children.append(self._span(event, events))
        return TextSpan(start, event.end_mark.index if opening.flow_style else children[-1].end)
