"""The kinds of rule that `check` applies.

A rule is one function that yields Problems, marked with its kind, in the file of its subject. A new file
of rules is listed in `checks/settings.py`.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from wrfwind.base.errors import InputError, Key, Problem
from wrfwind.cases.model import Case
from wrfwind.cases.source import problems_of
from wrfwind.checks.rendered import Rendered

Subject = TypeVar("Subject")
Rule = Callable[[Subject], Iterable[Problem]]


class RuleSet(dict[Rule[Subject], Key]):
    def __call__(self, rule: Rule[Subject], key: Key = ()) -> Rule[Subject]:
        """Add a rule. If it raises InputError, that is reported at `key`, and the other rules still run."""
        self[rule] = key
        return rule

    def problems(self, subject: Subject) -> Iterator[Problem]:
        for rule, key in self.items():
            try:
                yield from rule(subject)
            except InputError as error:
                yield from problems_of(error, key)


case_rule = RuleSet[Case]()  # for every case, and again for each of its variants
campaign_rule = RuleSet[Case]()  # the same, but not for a case that only analyses existing runs
namelist_rule = RuleSet[Rendered]()  # for the namelists of each scheme and variant
machine_rule = RuleSet[Case]()  # for what is on this machine: forcing, programs and output; `render` skips it
