"""The heights that a wind archive holds unless it is told otherwise."""

from wrfwind.cases.model import Case

# Today's hubs stand at 75 to 200 m and their tips reach 300 m. 50 m has the NREL classes, and 500 m the jets.
USUAL_HEIGHTS = (50.0, 75.0, 100.0, 150.0, 200.0, 300.0, 500.0)


def archive_heights(case: Case | None) -> tuple[float, ...]:
    """A case's atlas is never interpolated from its archive. The 10 m wind is stored in any case."""
    own = [height for height in case.atlas.heights if height > 10] if case else []
    return tuple(sorted({*((case and case.archive_heights) or USUAL_HEIGHTS), *own}))
