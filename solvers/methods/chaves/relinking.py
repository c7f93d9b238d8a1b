"""Clustering Search's two ways to improve a solution, both by moving one median at a time."""

import numpy as np

from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.core.site_costs import site_costs


def relink(
    packing: Packing, start: Placement, guide: Placement, samples: int, context: Context
) -> Placement:
    """The best solution on a path from `start` to the medians of `guide`."""
    best = here = start
    while (
        len(missing := np.sort(guide.sites[~np.isin(guide.sites, here.sites)]))
        and not context.expired()
    ):
        spare = np.flatnonzero(~np.isin(here.sites, guide.sites))
        sizes = np.bincount(here.labels, minlength=len(here.sites)).clip(1)
        steps = []
        for site in context.rng.permutation(missing)[:samples]:
            apart = np.bincount(here.labels, site_costs(packing.layout, site), len(sizes))
            steps.append(
                _moved(packing, here, spare[(apart / sizes)[spare].argmin()], site, context)
            )
            if context.expired():
                break
        here = min(steps, key=lambda step: step.cost)
        centered = packing.restore(here).settle(context)
        best = min(best, centered, key=lambda step: step.cost)
    return best


def location_allocation(packing: Packing, best: Placement, context: Context) -> Placement:
    """Move each median to each of its points and reallocate, for as long as that gains."""
    fixed, gained = packing.layout.fixed, True
    while gained:
        gained = False
        for point, site in enumerate(packing.search.near_sites[:, 0]):
            if context.expired():
                return best
            if best.labels[point] >= fixed and site not in best.sites:
                packing.restore(best).jump(best.labels[point], site)
                packing.allocate(context)
                found = packing.settle(context)
                if found.cost < best.cost * (1 - 1e-9):
                    best, gained = found, True
    return best


def _moved(
    packing: Packing, start: Placement, center: int, site: int, context: Context
) -> Placement:
    """Reallocate with the other medians held still."""
    packing.restore(start).jump(center, site)
    packing.allocate(context)
    return packing.present()
