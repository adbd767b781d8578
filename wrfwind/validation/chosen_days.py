"""Scores of periods that were chosen for the long term. They must not pass for those of whole months."""

from dataclasses import replace
from typing import Any

from wrfwind.cases.model import Case
from wrfwind.cases.weights import day_labels
from wrfwind.validation.result import TABLES, Validation


def with_chosen_days(validation: Validation, case: Case) -> Validation:
    """Each month becomes the days that were simulated of it, such as 2003-05-04_to_10.

    A station's coverage is of its whole month, and keeps that name.
    """
    if not (labels := day_labels(case)):
        return validation
    tables: dict[str, Any] = {name: getattr(validation, name) for name in TABLES if name != "coverage"}
    tables = {name: table.replace({"month": labels}) for name, table in tables.items() if "month" in table}
    pairs = [replace(each, month=labels.get(each.month, each.month)) for each in validation.pairs]
    note = (
        "The scores are of the chosen days, not of whole months. Every paired time counts the same in them."
    )
    return replace(validation, **tables, pairs=pairs, notes=[*validation.notes, note])
