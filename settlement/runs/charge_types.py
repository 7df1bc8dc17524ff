"""Which charge types a run settles, and by which version of each formula."""

from collections.abc import Mapping

from settlement.wording import listed

Versions = Mapping[str, int]

RELEASED: Versions = dict.fromkeys(
    ("RTEIAMT", "RTESOGSAMT", "RTWSLSOAMT", "RTNWSLSOAMT", "DAESAMT", "DAEPAMT", "LADAMWAMT"), 1
)
"""What a run without a record of its own used. This never changes."""

CURRENT: Versions = {**RELEASED}
"""A changed formula takes the next number, and keeps the old one for the runs that used it."""


class UnknownFormula(ValueError):
    pass


def check_known(recorded: Versions) -> None:
    unknown = [f"{name} {n}" for name, n in recorded.items() if n > CURRENT.get(name, 0)]
    if unknown:
        raise UnknownFormula(f"it used formulas of a newer Gridpost: {listed(unknown)}")
