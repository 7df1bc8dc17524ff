"""The monthly summary of binding constraints and violations (6.5.7.3)."""

import pandas as pd

_CONSTRAINT = ["constraintname", "contingencyname"]


def constraint_summary(active: pd.DataFrame) -> pd.DataFrame:
    """A row for each constraint that bound or was violated in some SCED run.

    `active` has run_time, constraintname, contingencyname, fromstation, tostation, shadowprice,
    violatedmw and operatorcomments.
    """
    binding, violated = active["shadowprice"] > 0, active["violatedmw"] > 0
    runs = active.assign(
        binding_run=active["run_time"].where(binding),
        violated_run=active["run_time"].where(violated),
    )[binding | violated]
    return runs.groupby(_CONSTRAINT, as_index=False).agg(
        fromstation=("fromstation", "last"),
        tostation=("tostation", "last"),
        binding_runs=("binding_run", "nunique"),
        violated_runs=("violated_run", "nunique"),
        shadowprice=("shadowprice", lambda prices: max(prices)),
        violatedmw=("violatedmw", lambda flows: max(0, *flows)),
        operatorcomments=("operatorcomments", lambda texts: "; ".join(texts.dropna().unique())),
    )
