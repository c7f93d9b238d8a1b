"""Compiling the kernels anew for a network, whose space has a type of its own."""

import numpy as np

from locant.instances.model import Array, Data
from locant.instances.model.graphs import Arcs, network_of
from locant.solvers.auto.planning.questions import Question
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.layout import lay_out
from locant.solvers.core.path_tables import path_keys, savings_at_sites
from locant.solvers.core.preparing import prepare
from locant.solvers.core.warming import warm_up_step
from locant.solvers.lagrangian.pricing import Pricing

_NODES = np.arange(30)


@warm_up_step()
def warm_up() -> None:
    toy, seed = _toy(radius=np.array([12.0])), np.random.SeedSequence(0)
    for problem, p in (("setcover", None), ("pmedian", 4)):
        instance = toy.pose(problem, "precomputed", p)
        Question(instance, Context(seed, Budget(iterations=1)), False, None).solve()
    space = prepare(instance, context := Context(seed)).space
    limits = path_keys(space, context)[0]
    savings_at_sites(space, _NODES, limits, limits, context)


@warm_up_step()
def warm_up_limited() -> None:
    layout = lay_out(_toy(capacities=np.array([9.0])).pose("cpmp", "precomputed", 4))
    Pricing(layout).price(np.ones(len(_NODES)), _NODES, None)


def _toy(**arrays: Array) -> Data:
    ring = Arcs(len(_NODES), _NODES, np.roll(_NODES, 1), np.sqrt(_NODES)).distinct()
    return Data(network=network_of(ring, _NODES, None), **arrays)
