"""One time of one source, which is the unit of work of an atlas."""

from typing import Any, NamedTuple


class Frame(NamedTuple):
    time: int
    file: Any  # has a path, a mark, a shape and `pruned`: a WrfFile, or ERA5's files
    index: int  # type: ignore[assignment]

    @property
    def mark(self) -> str:
        return f"{self.time} {self.index} {self.file.path.name} {self.file.mark}"
