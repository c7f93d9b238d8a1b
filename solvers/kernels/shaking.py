"""Reduced variable neighbourhood search for discrete centers, evaluated as swap search is."""

from locant.instances.model import Array
from locant.solvers.kernels.centers import Centers
from locant.solvers.kernels.chance import below
from locant.solvers.kernels.jit import kernel
from locant.solvers.kernels.reach import gather
from locant.solvers.kernels.space import Space
from locant.solvers.kernels.swap import ROUNDING, Swaps, best_swap, exchange, orphan


@kernel
def shake(
    space: Space,
    centers: Centers,
    swaps: Swaps,
    made: Array,
    chance: Array,
    failures: int,
    trials: int,
) -> int:
    """Make trials of 1, 2, ... swaps, each of a random site for the center best closed for it.

    A trial that does not gain is taken back. `made` (k_max, 2) is scratch. Some center must be
    free to move. `failures` counts the trials since the last that gained; returns its new value.
    """
    for _ in range(trials):
        strength, count, total, scale = 1 + failures % len(made), 0, 0.0, 0.0
        for step in range(strength):
            site = below(chance, len(centers.taken))
            if centers.taken[site]:
                continue
            won = gather(space, swaps.reach, space.sites, site, swaps.won)
            center, change, size = best_swap(space, swaps, won)
            if step < strength - 1 or total + change < -ROUNDING * (scale + size):
                orphans, drift = orphan(space, centers, swaps, center)
                made[count, 0], made[count, 1] = center, centers.site[center]
                exchange(space, centers, swaps, center, site, won, orphans)
                count, total, scale = count + 1, total + change + drift, scale + size
        if total < -ROUNDING * scale:
            failures = 0
            continue
        failures += 1
        for step in range(count - 1, -1, -1):
            center, site = made[step, 0], made[step, 1]
            won = gather(space, swaps.reach, space.sites, site, swaps.won)
            orphans = orphan(space, centers, swaps, center)[0]
            exchange(space, centers, swaps, center, site, won, orphans)
    return failures
