"""Compiling the kernels anew for a network, whose space has a type of its own."""

import numpy as np

from locant.instances.model import Data
from locant.instances.model.graphs import Arcs, network_of
from locant.solvers.auto.planning.questions import Question
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.path_tables import path_keys, savings_at_sites
from locant.solvers.core.preparing import prepare
from locant.solvers.core.warming import warm_up_step


@warm_up_step()
def warm_up() -> None:
    nodes, seed = np.arange(30), np.random.SeedSequence(0)
    ring = Arcs(len(nodes), nodes, np.roll(nodes, 1), np.sqrt(nodes)).distinct()
    toy = Data(network=network_of(ring, nodes, None), radius=np.array([12.0]))
    for problem, p in (("setcover", None), ("pmedian", 4)):
        instance = toy.pose(problem, "precomputed", p)
        Question(instance, Context(seed, Budget(iterations=1)), False, None).solve()
    space = prepare(instance, context := Context(seed)).space
    limits = path_keys(space, context)[0]
    savings_at_sites(space, nodes, limits, limits, context)
