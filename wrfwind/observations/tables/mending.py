"""Undoing what spreadsheets and old systems do to text."""

import re

from wrfwind.base.text import unicode_encoding

# Windows, old Macs and DOS. The choice only affects how headings are spelt, never a number.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_IBERIAN = re.compile("[áéíóúñãõçêÁÉÍÓÚÑÃÇÊ°º]")
_QUOTED_LINE = re.compile(r'(?m)^"((?:[^"\n]|"")*)"$')


def likely_encoding(head: bytes) -> str:
    encoding = unicode_encoding(head)
    if encoding != "utf-8" or "\ufffd" not in head.decode(errors="replace")[:-1]:
        return encoding
    return max(_CODE_PAGES, key=lambda page: len(_IBERIAN.findall(head[:20_000].decode(page, "replace"))))


def without_marks(text: str) -> str:
    return text.replace("\0", "").replace("\x1a", "").replace("\ufeff", "")


def mended_heading(heading: str) -> str:
    """Excel opens UTF-8 in the Windows code page, and saves AÃ±o for Año."""
    try:
        return heading.encode("cp1252").decode()
    except UnicodeError:
        return heading


def is_one_cell(line: str) -> bool:
    """A spreadsheet that expects semicolons takes a whole line of commas for one cell, and saves it so."""
    cell = line.strip().rstrip(";")
    is_quoted = bool(_QUOTED_LINE.fullmatch(cell))
    return is_quoted or ("," in cell and ";" not in cell and cell != line.strip())


def out_of_cells(text: str) -> str:
    return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), re.sub(r"(?m)(?<!;);+$", "", text))
