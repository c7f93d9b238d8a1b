"""An uncapacitated instance in many dimensions, a sample of it, and its first centers."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.blocks import Places, cloud_of, positions_in, some_of
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import embed, frozen
from locant.solvers.core.pooled_starts import PooledStart
from locant.solvers.kernels.cloud import Cloud, to_costs
from locant.solvers.kernels.seeding import KMEANS_PLUS_PLUS

_NO_SITES = frozen(np.empty(0, np.int64))


class WideProblem(NamedTuple):
    points: Cloud
    weights: Array  # (n,)
    sites: Cloud  # in the frame of the points; they are the points unless there are candidates
    on_points: bool
    p: int
    fixed_sites: Array  # (f,) where the problem is continuous, any
    fixed_positions: Array  # (f, d)

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def d(self) -> int:
        return self.points.rows.shape[1]

    @property
    def fixed(self) -> int:
        return len(self.fixed_positions)

    def costs(self, keys: Array) -> Array:
        """(n,) weighted, from each point's key."""
        costs = keys.copy()
        to_costs(self.points.metric, self.weights, costs)
        return costs


class Centers(NamedTuple):
    """A solution, with each point at its nearest center. Fixed centers come first."""

    cost: float
    positions: Array  # (p, d)
    labels: Array  # (n,)
    sites: Array = _NO_SITES  # (p,) this and the rest are for medoids only
    costs: Array = _NO_SITES  # (n,) weighted
    spares: Array = _NO_SITES  # sites that nearly gained, the best first
    pass_seconds: float = 0.0  # that it took to serve the points


def wide_problem(instance: Instance) -> WideProblem:
    assert instance.points is not None
    points = sites = cloud_of(instance.metric, instance.points)
    weights = frozen(np.ones(instance.n) if instance.weights is None else instance.weights)
    on_points = not instance.discrete or instance.candidates is None
    if not on_points:
        assert instance.candidates is not None
        own = cloud_of(instance.metric, instance.candidates)
        sites = points._replace(rows=own.rows, factor=own.factor)
    fixed = embed(instance.metric, instance.fixed_positions)
    fixed_sites = instance.fixed_sites if instance.discrete else np.zeros(len(fixed), np.int64)
    return WideProblem(points, weights, sites, on_points, instance.p, fixed_sites, fixed)


def importance(problem: WideProblem, context: Context) -> Array:
    """(n,) chances for a sample: half by weight, and half by cost from the middle of the points.

    So a few far points are not missed (Bachem, Lucic and Krause 2018).
    """
    middle = Places(problem.points, problem.points.origin[None])
    return chances_by(problem, problem.costs(middle.ranked(problem.points, context).key))


def chances_by(problem: WideProblem, costs: Array) -> Array:
    shares = problem.weights / problem.weights.sum()
    return (shares + costs / costs.sum()) / 2 if costs.any() else shares


def draw(chances: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """About `count` distinct points, ascending, and how many points each stands for."""
    likelihood = np.minimum(count * chances, 1.0)
    while not len(chosen := np.flatnonzero(rng.random(len(chances)) < likelihood)):
        pass
    return chosen, 1 / likelihood[chosen]


def sample_of(problem: WideProblem, chances: Array, count: int, context: Context) -> WideProblem:
    """The problem of some points, which are weighted to stand for all. It keeps all the sites."""
    chosen, shares = draw(chances, count, context.rng)
    points, weights = some_of(problem.points, chosen, context), problem.weights[chosen] * shares
    return problem._replace(points=points, weights=frozen(weights), on_points=False)


def seeded(problem: WideProblem, trials: int, context: Context) -> Array:
    """Points for the centers that are not fixed, by k-means++ with the best of some `trials`.

    Once the time is up, or no point has a claim, the rest are drawn at once.
    """
    n, p, rng, given = problem.n, problem.p, context.rng, problem.fixed_positions
    chosen, taken, chances = np.zeros(p, np.int64), np.zeros(n, np.bool_), problem.weights
    if not problem.fixed:
        chosen[0] = rng.choice(n, p=chances / chances.sum())
        taken[chosen[0]], given = True, positions_in(problem.points, chosen[:1])
    done = len(given)
    if done < p and not context.expired():
        state = (KMEANS_PLUS_PLUS, chosen, given, taken)
        start = PooledStart(problem.points, problem.weights, None, *state, context)
        while 0 < done < p and not context.expired():
            done = start.grow(trials)
        done, chances = abs(done), np.sqrt(chances) * np.sqrt(start.masses)
    turns = np.where(taken, np.inf, rng.exponential(size=n) / (chances + 1e-300))
    chosen[done:] = np.resize(np.argsort(turns)[: p - done], p - done)  # a sample may be too small
    return chosen[problem.fixed :]
