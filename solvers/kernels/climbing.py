"""Column pricing for problems whose centers may stand anywhere, done locally.

At the multipliers λ, a center at z has the reduced cost ρ(z) = -Σ_i max(λ_i - w_i d(x_i, z), 0)
(du Merle, Hansen, Jaumard and Mladenović 1999). Two steps in turn never raise it, as in mean shift:

    S <- {i : w_i d(x_i, z) < λ_i}
    z <- argmin_z Σ_{i in S} w_i d(x_i, z)
"""

from locant.instances.model import Array
from locant.solvers.kernels.jit import int64, kernel
from locant.solvers.kernels.locate import locate_free
from locant.solvers.kernels.reach import Hits, Reach, gather, gather_overhead
from locant.solvers.kernels.space import Space

WEISZFELD_STEPS = 4


@kernel
def climb(
    space: Space,
    reach: Reach,
    hits: Hits,
    places: Array,
    marks: Array,
    scratch: Array,
    steps: int,
    done: int,
    work: int,
) -> int:
    """Move each of `places` (k, d), from `done` on, up to `steps` times. `reach` is set to λ.

    `marks` (k,) gets a hash of the last S, so that places that have met can be told. Returns
    how many are done after about `work` points.
    """
    d = places.shape[1]
    overhead = gather_overhead(space)
    while done < len(places) and work > 0:
        marks[done] = 0
        for _ in range(steps):
            count, mark = gather(space, reach, places, done, hits), 0
            work -= count * (2 + d) + overhead
            for point in hits.point[:count]:
                mixed = (int64(point) + 1) * 0x2545F4914F6CDD1D
                mark += mixed ^ (mixed >> 29)
            if count == 0 or mark == marks[done]:
                break
            marks[done] = mark
            locate_free(space, hits.point[:count], places[done], scratch, WEISZFELD_STEPS)
        done += 1
    return done
