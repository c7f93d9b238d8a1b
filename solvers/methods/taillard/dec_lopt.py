"""DEC, then LOPT from its solution.

Taillard, "Heuristic Methods for Large Centroid Clustering Problems", section 4.3. The defaults are
those of his largest instances, in Table 8. ALT settles DEC's solution before LOPT takes it, and
counts in `lopt_seconds`. An iteration is a round of LOPT.
"""

from dataclasses import dataclass, replace

from locant.instances.model import Instance
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.preparing import prepare
from locant.solvers.core.solution import Solution
from locant.solvers.methods.taillard import dec, lopt


@dataclass(frozen=True)
class Settings(dec.Settings, lopt.Settings):
    v: int = 200
    r: int = 7

    def __post_init__(self) -> None:
        dec.Settings.__post_init__(self)
        lopt.Settings.__post_init__(self)


@dec.taking_opening_cost
def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    clustering, curve = dec.decompose(instance, prepare(instance, context), settings, context)
    context.report(clustering.cost)
    dec_seconds = context.seconds
    context.report(clustering.settle(context).cost)
    lopt.optimise(clustering, settings, context)
    context.record(dec_seconds=dec_seconds, lopt_seconds=context.seconds - dec_seconds)
    return replace(to_solution(instance, clustering.layout, clustering.placement()), curve=curve)


METHOD = replace(
    dec.METHOD,
    solve=solve,
    settings=Settings,
    summary="dec, then lopt (Taillard)",
    warm_up=lopt.warm_up,
)
