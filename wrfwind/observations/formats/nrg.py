"""Text exports of NRG's loggers: SymphoniePRO, NRG Cloud and Symphonie Data Retriever."""

import re
from dataclasses import replace

from wrfwind.observations.tables.dialect import Dialect


class NrgDialect(Dialect):
    def for_file(self, preamble: str, label: str) -> Dialect:
        """Symphonie Data Retriever describes each channel above the table, and only numbers its columns."""
        columns: dict[str, str] = {}
        for number, block in re.findall(r"(?ims)^channel # ?(\d+)$(.*?)(?=^channel|\Z)", preamble):
            height = re.search(r"(?im)^height ([\d.,]+) ?(ft)?", block)
            if units := re.search(r"(?im)^units (.*)", block):
                where = f"ch {number} analog " + (f"{height[1]} {height[2] or 'm'}" if height else "")
                columns |= {f"ch{number}{what}": f"{where} {what} ({units[1]})" for what in ("avg", "sd")}
        return replace(self, columns=columns)


NRG = NrgDialect("NRG", (r"ch\d+(anem.*|avg)",), stamp="start")
