"""Laying a capacitated instance out for a run, with a spare solution if the time may be short."""

import math
import time

import numpy as np

from locant.instances.model import Instance
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.rough import packed, rough_solution
from locant.solvers.core import preparing
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import Layout
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.fitting import FIRST

QUICKLY_PACKED = 300_000  # work, of one pass and a few sweeps; with less no spare is made
NEAR_SITES_SHARE = 0.25  # of the time that remains


def prepare(instance: Instance, context: Context, tabulated: bool = False) -> Layout:
    layout = preparing.prepare(instance, context)
    (n, d), spare = layout.space.points.shape, None
    if context.timed and n * (200 + layout.p) * (4 + d) // 4 > QUICKLY_PACKED:
        aside = Context(context.seed)  # so that the search draws what it would without a deadline
        found, started = rough_solution(layout, aside), time.perf_counter()
        rough = Packing(layout, aside).load(*found).present()
        # The last solution is measured in the same way, and so is one whose search is cut off.
        context.reserve(max(2 * (time.perf_counter() - started) - preparing.UNNOTICED, 0.0))
        spare = rough if rough.cost < math.inf else None
    if tabulated:
        layout = preparing.with_matrix(layout, context)
    if spare is not None and layout.space.costs.size:
        spare = spare._replace(positions=spare.positions[:, :0])
    with context.leaving(1 - NEAR_SITES_SHARE):
        return layout._replace(spare=spare, near_sites=near_sites(layout.space, context))


@warm_up_step()
def warm_up() -> None:
    packings.warm_up()
    toy_layout()
    layout = lay_out(packings.toy_instance())
    sites, _, labels = rough_solution(layout, Context(np.random.SeedSequence(0)))
    assert layout.limits is not None
    packed(layout.limits, sites, labels, FIRST)
