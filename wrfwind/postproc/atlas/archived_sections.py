"""What an archive must keep, so that an atlas from it can have a case's cross-sections."""

from wrfwind.cases.atlas import Section
from wrfwind.cases.model import Case
from wrfwind.postproc.archive.cuts import Cut
from wrfwind.postproc.atlas.sections import SECTION_HEIGHTS, section_cells
from wrfwind.postproc.ground import Ground


def cut_of(section: Section, utc_offset: float, ground: Ground) -> Cut:
    cells = [int(cell) for cell in section_cells(section, ground)]
    return Cut(cells, section.hour, float(utc_offset), list(map(float, SECTION_HEIGHTS)))


def case_cuts(case: Case | None, ground: Ground) -> list[Cut]:
    cuts = [cut_of(section, case.utc_offset, ground) for section in case.atlas.sections] if case else []
    return [cut for cut in cuts if cut.cells]
