"""Text exports of NRG's loggers: SymphoniePRO, NRG Cloud and Symphonie Data Retriever."""

import re
from dataclasses import replace

from wrfwind.observations.tables.dialect import Dialect


class NrgDialect(Dialect):
    def for_file(self, preamble: str, headings: list[str], label: str) -> Dialect:
        """Symphonie Data Retriever describes each channel above the table, and only numbers its columns."""
        columns: dict[str, str] = {}
        for number, block in re.findall(r"(?ims)^channel # ?(\d+)$(.*?)(?=^channel|\Z)", preamble):
            height = re.search(r"(?im)^height ([\d.,]+) ?(ft)?", block)
            if units := re.search(r"(?im)^units (.*)", block):
                where = f"ch {number} analog " + (f"{height[1]} {height[2] or 'm'}" if height else "")
                columns |= {f"ch{number}{what}": f"{where} {what} ({units[1]})" for what in ("avg", "sd")}
        is_numbered = any(re.fullmatch(r"(?i)ch\d+avg", heading) for heading in headings)
        return replace(self, columns=columns if is_numbered else {}, booms=_bearings(preamble))


def _bearings(preamble: str) -> dict[str, float]:
    """SymphoniePRO gives each boom's bearing in degrees above the table, and rounds it in the heading."""
    blocks = re.findall(r"(?ims)^channel:? (\d+)$(.*?)(?=^channel|\Z)", preamble)
    found = ((number, re.search(r"(?im)^bearing:? (\d+)", block)) for number, block in blocks)
    return {f"ch{number}anem.*": float(bearing[1]) for number, bearing in found if bearing}


NRG = NrgDialect("NRG", (r"ch\d+(anem.*|avg)",), stamp="start")
