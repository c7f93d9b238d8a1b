"""Made-up studies, as the analyses see them."""

import numpy as np
import polars as pl

from locant.analysis.runs import labelled
from locant.store.schema import CONDITIONS, RUNS

_SAME = {"problem": "pmedian", "metric": "euclidean", "n": 9, "p": 3, "seed": 0, "workers": 1}
_SAME |= {"settings": "{}", "inputs": "{}", "best_known": 100.0, "seconds": 1.0}


def run(solver, case, cost, **columns):
    """The published value is 100."""
    own = {"instance": f"i{case}", "digest": str(case), "solver": solver, "objective": cost}
    return _SAME | own | {"status": "ok" if cost else "failed"} | columns


def study_of(runs, traces=None, **columns):
    rows = [{"run_id": str(place)} | own for place, own in enumerate(runs)]
    frame = pl.DataFrame(rows, pl.DataFrame(RUNS.empty_table()).schema)
    unknown = pl.DataFrame(CONDITIONS.empty_table()).drop("run_id").schema
    frame = frame.with_columns(
        *(pl.lit(None, kind).alias(name) for name, kind in unknown.items()),
        code=pl.lit(None, str),
        assumed=pl.lit(None, str),
        threads=1,
    )
    return labelled(frame.with_columns(**columns), traces=traces)


def study(costs, **columns):
    """`costs[method][case]`. None is a run that failed, and NaN one that was never made."""
    runs = [
        run(solver, case, cost)
        for solver, own in costs.items()
        for case, cost in enumerate(own)
        if cost is None or not np.isnan(cost)
    ]
    return study_of(runs, **columns)
