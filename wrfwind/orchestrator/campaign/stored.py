"""Small JSON files with a format version, replaced by rename."""

import contextlib
import os
from pathlib import Path
from typing import ClassVar, Self

from pydantic import BaseModel, ValidationError

from wrfwind.base.errors import InputError
from wrfwind.base.files import write_text

FORMAT = 1


class Stored(BaseModel):
    cure: ClassVar[str] = (
        "Delete it and repeat `wrfwind run`, which rebuilds it from the jobs' own reports. No output is lost."
    )
    format: int = FORMAT

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if there is no such file."""
        try:
            # Opening the folder makes NFS look again, and see what another node has just renamed.
            os.close(os.open(path.parent, os.O_RDONLY))
            data = path.read_bytes()
        except FileNotFoundError:
            return None
        with contextlib.suppress(ValidationError):
            if (version := Stored.model_validate_json(data).format) != FORMAT:
                problem = f"This wrfwind reads format {FORMAT} of a campaign's files, not {version}."
                raise InputError(problem, "Upgrade wrfwind.", path)
            return cls.model_validate_json(data)
        raise InputError("This file of the campaign's state is damaged.", cls.cure, path)

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=1) + "\n")
