"""Each constraint in each kind of subproblem. The engine checks every answer."""

from contextlib import suppress

import numpy as np
import polars as pl
import pytest
from networks import town
from scipy.spatial.distance import cdist
from searches import as_a_large_network

import locant
from locant.instances.errors import NotFoundError
from locant.instances.model import problems
from locant.run.runner import perform
from locant.solvers.auto import constraints, sizes, solving
from locant.solvers.auto.constraints import RULES, Kind
from locant.solvers.auto.outer import stand_in
from locant.solvers.auto.plan import SUBPROBLEMS
from locant.solvers.auto.searches import capacitated_clustering, capacitated_location
from locant.solvers.auto.state import State
from locant.solvers.auto.steps import descents, dual_relaxation, small_programs
from locant.solvers.auto.subproblems import point_sample, site_sample
from locant.solvers.core.layout import Placement

RNG = np.random.default_rng(0)
POINTS = RNG.random((300, 2))[np.arange(400) % 300]
GAPS = np.where(cdist(POINTS, POINTS) > 0.4, np.inf, cdist(POINTS, POINTS))
LINKS = np.delete(np.arange(299), 150)
TWO_ISLANDS = pl.DataFrame({"from": LINKS, "to": LINKS + 1, "length": RNG.random(298)})
RENTS, ROOM = RNG.uniform(1, 2, 400), {"demands": RNG.integers(1, 6, 400), "capacity": 130}
# Each constraint is put to these, where its keys allow it: together they use every subproblem.
HOSTS = [{}, {"opening_cost": RENTS}, ROOM, ROOM | {"opening_cost": RENTS}]
QUESTIONS = {
    problems.CANDIDATES: [{"candidates": POINTS[::-1] + 0.01} | own for own in HOSTS],
    problems.FIXED: [{"fixed": [7, 3]} | own for own in HOSTS],
    problems.UNREACHABLE: [
        *({"points": GAPS, "metric": "precomputed"} | own for own in HOSTS[::2]),
        {"points": np.arange(400) % 300, "network": TWO_ISLANDS},
    ],
    problems.CAPACITY: [*HOSTS[2:], town(24)[0] | {"capacity": 55}],
    problems.MIN_LOAD: [own | {"min_load": 85} for own in HOSTS[2:]],
    problems.BALANCED: [{"balanced": True} | own for own in HOSTS[:2]],
    problems.SPLIT: [ROOM | {"split": True, "problem": own} for own in ("cpmp", "weber")],
    problems.CENTROIDS: [ROOM | {"problem": "cccp", "p": None, "opening_cost": 2}],
    problems.MAX_DISTANCE: [
        *({"max_distance": 0.3} | own for own in HOSTS[::2]),
        town(24)[0] | {"max_distance": 0.4},
    ],
    problems.UNSERVED: [
        *({"unserved_cost": 0.15} | own for own in HOSTS[::2]),
        town(24)[0] | {"unserved_cost": 0.2},
    ],
    problems.COVERAGE: [{"problem": "setcover", "p": None, "radius": 0.15, "coverage": 0.9}],
    problems.OWN_OPENING: [*HOSTS[1::2], HOSTS[1] | {"p": None}],
    problems.ANY_P: [own | {"p": None} for own in (HOSTS[1], HOSTS[3] | {"capacity": 70})],
}
SMALL = [
    (sizes, {"MOST_PRICED": -1, "AGGREGATE": (4, 20), "LEAST_SHRINKING": 1.2, "LEAST_REGIONS": 2}),
    (sizes, {"REGION_CENTERS": (4, 4), "LARGE_CLUSTER": 5, "NEVER_LARGE": 0}),
    (descents, {"MOST_PRICED": -1, "SAMPLED_SITES": (3, 60)}),
    (site_sample, {"SAMPLED_SITES": (3, 60)}),
    (point_sample, {"POINTS": (0, 100)}),
    (dual_relaxation, {"AGGREGATE": (5, 50)}),
    (capacitated_location, {"LEAST_CUT": (8, 8), "REGION_CENTERS": (4, 4)}),
    (capacitated_clustering, {"MANY_CENTERS": 8, "REGION_CENTERS": (4, 4)}),
    (small_programs, {"MOST_PAIRS": 0}),
]


@pytest.fixture
def kinds_used(monkeypatch):
    """Solves as if the instances were large, and returns the kinds of subproblem that it took."""
    as_a_large_network(monkeypatch)
    for module, values in SMALL:
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)
    used, merge_repeats, move = set(), solving.merge_repeats, State.move

    def moving(state):
        """Each move starts from a solution of its own problem."""
        if isinstance(state.best, Placement):
            assert len(state.best.labels) == len(state.layout.point_ids)
        move(state)

    monkeypatch.setattr(State, "move", moving)

    def performing(*arguments):
        outcome = perform(*arguments)
        used.update(kind for name in outcome.operators for kind in SUBPROBLEMS.get(name, ()))
        return outcome

    def merging(instance):
        used.update([Kind.REPEATS] if (merged := merge_repeats(instance)) else [])
        return merged

    def carrying(instance, kind, sites):
        used.add(kind)
        return constraints.carried(instance, kind, sites)

    def solved(questions):
        for keys in ({"points": POINTS, "p": 12} | own for own in questions):
            with suppress(NotFoundError):  # this loads the kernels, on toys that must not count
                locant.solve(**keys, seconds=1e-6)
        monkeypatch.setattr("locant.run.runner.perform", performing)
        monkeypatch.setattr(solving, "merge_repeats", merging)
        monkeypatch.setattr(stand_in, "carried", carrying)
        for keys in ({"points": POINTS, "p": 12} | own for own in questions):
            for off in (None, "regions"):
                locant.solve(**keys, iterations=1, settings={"off": off})
        return used

    return solved


@pytest.mark.filterwarnings("ignore:the run took")
@pytest.mark.parametrize("constraint", RULES, ids=lambda one: one.name)
def test_a_constraint_is_kept_in_each_kind_of_subproblem_that_it_allows(constraint, kinds_used):
    assert kinds_used(QUESTIONS[constraint]) == {*RULES[constraint].kinds}


@pytest.mark.filterwarnings("ignore:the run took")
@pytest.mark.parametrize("constraint", [problems.FIXED, problems.CAPACITY, problems.MAX_DISTANCE])
def test_a_constraint_that_declares_nothing_gets_none(constraint, kinds_used, monkeypatch):
    monkeypatch.delitem(RULES, constraint)
    assert kinds_used(QUESTIONS[constraint]) == set()


def test_every_constraint_has_its_rule():
    assert {own for one in problems.PROBLEMS.values() for own in one.constraints} == {*RULES}
