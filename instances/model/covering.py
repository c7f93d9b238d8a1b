"""How many sites it takes to reach every point, for the message of a run that had too few."""

import numpy as np

from locant.instances.model.arrays import Array

MOST_PAIRS = 200_000  # for which the least number is sought
SECONDS = 3


def sites_needed(reaches: Array, fixed: Array) -> str:
    """`reaches` (n, m) says which pairs can be used. The `fixed` sites are open in any case."""
    reaches = reaches[~reaches[:, fixed].any(axis=1)]
    if np.count_nonzero(reaches) <= MOST_PAIRS:
        from scipy.optimize import LinearConstraint, milp
        from scipy.sparse import csr_array

        ones, covered = (
            np.ones(reaches.shape[1]),
            LinearConstraint(csr_array(reaches, dtype=float), 1),
        )
        options = {"time_limit": SECONDS, "mip_rel_gap": 0}
        found = milp(ones, integrality=ones, bounds=(0, 1), constraints=covered, options=options)
        if found.status == 0:
            return to_reach_all(round(found.fun) + len(fixed), proved=True)
    gains, left, count = reaches.sum(axis=0), np.ones(len(reaches), np.bool_), len(fixed)
    while gains.any():
        reached = left & reaches[:, gains.argmax()]
        gains, left, count = gains - reaches[reached].sum(axis=0), left & ~reached, count + 1
    return to_reach_all(count, proved=False)


def to_reach_all(count: int, proved: bool) -> str:
    if proved:
        return f"{count:,} sites are needed to reach them all"
    return f"{count:,} sites are enough to reach them all, and fewer may be"
