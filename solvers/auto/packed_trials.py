"""One of `auto`'s tries at a better capacitated solution."""

import math
from typing import NamedTuple

import numpy as np

from locant.solvers.auto.parameters import LIMITED
from locant.solvers.auto.parameters import PACKED_TRIAL as TRIAL
from locant.solvers.capacitated.first_packing import packing_at
from locant.solvers.capacitated.packed_jumps import jump_somewhere
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.nearest import nearest
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.starts import seeded_start, without_repeats
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping


class TrialResult(NamedTuple):
    solutions: list[Placement]
    bound: float = 0.0


def has_small_clusters(layout: Layout) -> bool:
    return len(layout.point_ids) <= max(LIMITED.small_cluster * layout.p, LIMITED.always_small)


def is_relaxed(layout: Layout) -> bool:
    """Knapsacks are slow for large clusters, and points then stand in badly for centroids."""
    n = len(layout.point_ids)
    if has_small_clusters(layout):
        return n <= TRIAL.most_relaxed
    return layout.space.discrete and n <= TRIAL.most_relaxed_large


def gives_bound(layout: Layout) -> bool:
    """A relaxation in which points stand in for centroids proves nothing."""
    return layout.space.discrete and is_relaxed(layout)


def trial(layout: Layout, best: Placement, effort: int, context: Context) -> TrialResult:
    """Solutions from Lagrangian dives and from changes to `best`, each annealed."""
    packing, rng, found = Packing(layout, context), context.rng, []
    relaxation = working = None
    small = has_small_clusters(layout)
    if is_relaxed(layout) and (small or effort >= TRIAL.relaxed_effort) and layout.p > layout.fixed:
        relaxation = relaxed(layout, best, context)
        enough = proving_bound(layout, best.cost) if gives_bound(layout) else math.inf
        slow = not small and layout.p > TRIAL.many_centers
        with optional(context), context.leaving(1 - TRIAL.relaxing_share if slow else 0.0):
            steps = schedule(layout, min(effort, TRIAL.relaxed_effort), context)
            relaxation.tighten(steps, enough, context)
            if relaxation.bound < TRIAL.stalled * enough < math.inf:
                relaxation.hasty = True
                relaxation.tighten(steps, enough, context)
            working = relaxation.working_set(DIVE.margin, context)
    with optional(context):
        for _ in range(TRIAL.tries[effort]):
            if context.expired():
                break
            choice = rng.random()
            if working is not None and choice < TRIAL.dive_chance:
                noise = TRIAL.least_noise * TRIAL.noise_span ** rng.random()
                packing_at(packing, working.dive(noise, context))
            elif (
                working is None
                and choice < TRIAL.restart_share
                and layout.p <= TRIAL.most_restarted
            ):
                packing_at(packing, seeded_start(layout, "kmeans++", context))
            else:
                packing.restore(best)
                for _ in range(rng.integers(TRIAL.most_jumps + 1)):
                    jump_somewhere(packing, 1 if small else max(layout.p // 4, 1), context)
                packing.forget()
            found.append(_annealed(packing, best, effort, context))
            best = min(found[-1], best, key=lambda solution: solution.cost)
            context.glimpse(best.cost)
    return TrialResult(found, relaxation.bound if relaxation and gives_bound(layout) else 0.0)


def relaxed(layout: Layout, best: Placement, context: Context) -> Relaxation:
    """The relaxation, starting from `best`. Centroids are stood in for by points."""
    sites = best.sites
    if not layout.space.discrete:
        layout = layout._replace(space=layout.space._replace(discrete=True))
        sites = nearest(layout.space.points, best.positions, 1, context)[:, 0].astype(np.int64)
        sites = without_repeats(layout, sites, context.rng)
        layout = layout._replace(fixed_sites=sites[: layout.fixed])
    return Relaxation(layout, Swapping(layout, sites, context=context))


def _annealed(packing: Packing, best: Placement, effort: int, context: Context) -> Placement:
    settled, n = packing.settle(context), len(packing.bins.label)
    size = n / packing.layout.p
    if size > LIMITED.small_cluster and TRIAL.hopeless * best.cost < settled.cost < math.inf:
        return settled
    temperature = (
        context.rng.uniform(*TRIAL.temperature)
        * packing.cost
        / n
        * min(TRIAL.hottest_cluster / size, 1) ** 0.5
    )
    sweeps = (
        int((TRIAL.sweeps << effort) * min(LIMITED.small_cluster / size, 1)) + TRIAL.least_sweeps
    )
    return packing.anneal(np.linspace(temperature, temperature / TRIAL.cooling, sweeps), context)
