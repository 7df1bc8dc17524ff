"""Who may opt out of nodal pricing (6.6.3.8(5))."""

from datetime import date

QUALIFIED_BY = date(2019, 1, 1)
ELECTED_BY = date(2019, 12, 31)
SYNCHRONIZED_BEFORE = date(2020, 6, 1)


def opt_out_faults(
    operational: bool, qualified_on: date, elected_on: date, synchronized_on: date | None
) -> dict[str, str]:
    """Why an opt-out is not valid, by date. A site that was not `operational` had an agreement."""
    faults = {}
    if qualified_on > QUALIFIED_BY:
        faults["qualified_on"] = f"It had to be operational or under agreement by {QUALIFIED_BY}."
    if elected_on > ELECTED_BY:
        faults["elected_on"] = f"Form N had to be submitted by {ELECTED_BY}."
    elif elected_on < qualified_on:
        faults["elected_on"] = "Form N cannot come before the site qualified."
    if not operational and (synchronized_on or date.max) >= SYNCHRONIZED_BEFORE:
        faults["synchronized_on"] = (
            "A site that relies on an agreement had to reach Initial Synchronization"
            f" at full capacity before {SYNCHRONIZED_BEFORE}."
        )
    return faults
