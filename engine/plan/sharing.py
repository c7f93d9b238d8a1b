"""One shard's share of a grid. It follows from the grid alone, so every shard finds the same."""

import heapq
import math
from dataclasses import replace
from itertools import groupby

from locant.plan.run_sets import Plan, RunSet


def share_of(plan: Plan, index: int, count: int) -> Plan:
    """The longest run goes first, to the shard that has least so far (Graham's LPT rule).

    A time budget says how long a run takes. Without one, lengths can be compared only within a
    solver, so each solver's runs are balanced by themselves.
    """
    own: dict[RunSet, set[int]] = {run_set: set() for run_set in plan.run_sets}
    shards = min(count, len(plan))
    totals = [0.0] * shards  # each one's shares of the groups, which breaks ties in the next
    ordered = sorted(own, key=lambda one: (_group(one), -_length(one), one.spec.run_id(0)))
    for _, members in groupby(ordered, _group):
        group = [*members]
        whole = sum(_length(one) * len(one.seeds) for one in group)
        loads = sorted((0.0, totals[shard], shard) for shard in range(shards))
        for run_set in group:
            length = _length(run_set)
            for seed in sorted(run_set.seeds):
                load, total, shard = loads[0]
                heapq.heapreplace(loads, (load + length, total, shard))
                if shard == (index - 1) % count:
                    own[run_set].add(seed)
        for load, _, shard in loads:
            totals[shard] += load / whole
    run_sets = [
        replace(one, seeds={seed: None for seed in one.seeds if seed in seeds})
        for one, seeds in own.items()
        if seeds
    ]
    return replace(plan, run_sets=run_sets, grid=plan)


def _group(run_set: RunSet) -> str:
    return "" if run_set.spec.budget.seconds else run_set.spec.solver


def _length(run_set: RunSet) -> float:
    """In seconds; or in passes over the points, each of which looks at about √p centers."""
    budget = run_set.spec.budget
    size = run_set.data.n * math.isqrt(run_set.spec.p or 1)
    return budget.seconds or float(size * (budget.iterations or 1))
