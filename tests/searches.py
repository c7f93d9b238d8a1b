"""Reaching into `auto`: its proof alone, and its ways for large instances on small ones."""

from cases import new_context

from locant.instances.model import graphs
from locant.solvers.auto import solving
from locant.solvers.auto.outer import network_regions
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.state import State
from locant.solvers.auto.steps import likely_sites, small_programs
from locant.solvers.auto.steps.proving import prove, relaxed
from locant.solvers.auto.subproblems import network_aggregate
from locant.solvers.local import swapping


def proved_from(layout, start):
    """The best solution and the bound that the proof reaches, with no search before it."""
    context = new_context()
    return prove(relaxed(State(BY_NAME["p-median"], layout, start, context), False), start, context)


def as_a_large_network(monkeypatch):
    monkeypatch.setattr(graphs, "MOST_TABULATED", 0)
    monkeypatch.setattr(swapping, "MOST_SEARCHED", 0)
    monkeypatch.setattr(network_aggregate, "LEAST_CLUSTER", 5)
    monkeypatch.setattr(network_aggregate, "REGION", 5)
    monkeypatch.setattr(solving, "MOST_PATHS", 0)
    monkeypatch.setattr(network_regions, "REGION_CENTERS", (5, 5))
    monkeypatch.setattr(likely_sites, "FAVOURITES", (5, 20))
    monkeypatch.setattr(small_programs, "MOST_COUNTED", 0)
