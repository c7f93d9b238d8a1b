"""Reaching into `auto`: its proof alone, and its ways for large instances on small ones."""

from cases import new_context

from locant.instances.model import graphs
from locant.solvers.auto import solving
from locant.solvers.auto.outer import capacitated_network
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.searches import capacitated_location
from locant.solvers.auto.state import State
from locant.solvers.auto.steps import small_programs
from locant.solvers.auto.steps.proving import prove, relaxed
from locant.solvers.auto.subproblems import network_aggregate
from locant.solvers.core import graphs as core_graphs
from locant.solvers.covering import search as covering


def proved_from(layout, start):
    """The best solution and the bound that the proof reaches, with no search before it."""
    context = new_context()
    return prove(relaxed(State(BY_NAME["p-median"], layout, start, context), False), start, context)


def as_a_large_network(monkeypatch):
    monkeypatch.setattr(graphs, "MOST_TABULATED", 0)
    monkeypatch.setattr(core_graphs, "MOST_SEARCHED", 0)
    monkeypatch.setattr(network_aggregate, "NODES", (4, 20))
    monkeypatch.setattr(solving, "MOST_PATHS", 0)
    monkeypatch.setattr(capacitated_network, "NODES", (3, 10))
    monkeypatch.setattr(capacitated_location, "REGION_CENTERS", (4, 4))
    monkeypatch.setattr(covering, "ROAD_CLUSTER", 5)
    monkeypatch.setattr(covering, "ROAD_ARCS", 10)
    monkeypatch.setattr(small_programs, "MOST_COUNTED", 0)
