"""Compiling the kernels anew for a network, whose space has a type of its own."""

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.graphs import Arcs, network_of
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal
from locant.solvers.auto.steps.coarse_networks import levels_of
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.preparing import prepare
from locant.solvers.core.warming import warm_up_step
from locant.solvers.covering.lists import by_balls

_NODES = np.arange(30)


def warm_up_paths(instance: Instance) -> None:
    if instance.is_sparse:
        _warm_up()
        if instance.capacitated:
            _warm_up_capacitated()


@warm_up_step()
def _warm_up() -> None:
    toy, seed = _toy(radius=np.array([12.0])), np.random.SeedSequence(0)
    for problem, p in (("setcover", None), ("pmedian", 4)):
        instance = toy.pose(problem, "precomputed", p)
        driver.solve(instance, Goal(), Context(seed, Budget(iterations=1)))
    layout = prepare(instance, context := Context(seed))
    path_keys(layout.space, context)
    levels_of(layout, _NODES[:4], 10, context)
    by_balls(layout, np.ones(len(_NODES)), _NODES[:9], np.ones(len(_NODES)), _NODES[:4], context)


@warm_up_step()
def _warm_up_capacitated() -> None:
    instance = _toy(capacities=np.array([9.0])).pose("cpmp", "precomputed", 4)
    driver.solve(instance, Goal(), Context(np.random.SeedSequence(0), Budget(iterations=1)))


def _toy(**arrays: Array) -> Data:
    ring = Arcs(len(_NODES), _NODES, np.roll(_NODES, 1), np.sqrt(_NODES)).distinct()
    return Data(network=network_of(ring, _NODES, None), **arrays)
