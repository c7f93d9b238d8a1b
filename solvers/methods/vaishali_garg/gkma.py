"""GKMA: a genetic algorithm with k-means in place of crossover.

Vaishali and Garg, "A Hybrid Approach for Optimization of Capacitated Centered Clustering Problem".
Each string is settled by k-means, and drawn for the next generation in proportion to its fitness
(equation 8). That must rise as cost falls, so it is 1 / cost. The best solution so far is kept.

The paper gives no size for the population, and only a rate for the mutation; here that moves one
center to a random point. An iteration is a generation.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.problems import CENTROIDS, LOADS, SITING
from locant.solvers.core.clock import attempts
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.method import Method
from locant.solvers.core.settings import STORED_IF_SET, require
from locant.solvers.core.solution import Solution
from locant.solvers.methods.vaishali_garg import means

MOST_STEPS = 300  # of k-means: with an allocation that is not exact, it may never converge
WORST_CHANCE = 0.05  # of the mean margin, so that the worst string may still be drawn


@dataclass(frozen=True)
class Settings:
    population: int = 10
    generations: int | None = None  # None: as many as the budget allows; 500 without one
    mutation: float = 0.2
    steps: int | None = field(default=None, metadata=STORED_IF_SET)  # None: until k-means converges
    # None: inverse, which is 1 / cost. `margin` is how far a cost is below the worst.
    fitness: Literal["inverse", "margin"] | None = field(default=None, metadata=STORED_IF_SET)

    def __post_init__(self) -> None:
        require(self.population >= 1, "population", "at least 1")
        require(self.generations is None or self.generations >= 1, "generations", "at least 1")
        require(0 <= self.mutation <= 1, "mutation", "from 0 to 1")
        require(self.steps is None or self.steps >= 1, "steps", "at least 1")


def solve(instance: Instance, settings: Settings, context: Context) -> Solution:
    layout, best = means.prepare(instance, context), None
    strings = [means.random_centers(layout, context)]
    with context.leaving(0.9):
        while len(strings) < settings.population and not context.expired():
            strings.append(means.random_centers(layout, context))
    for _ in context.iterate(context.plan(settings.generations, default=500)):
        population = []
        starts = [(string, settings.steps or MOST_STEPS) for string in strings]
        needed = best is None and layout.spare is None
        for found in attempts(context, means.k_means, starts, layout, needed):
            population.append(found)
            best = found if best is None or found.cost < best.cost else best
            context.report(best.cost)
            if context.expired():
                break
        if context.expired() or not population:
            break
        chances = _chances(np.array([member.cost for member in population]), settings)
        chosen = context.rng.choice(len(population), settings.population, p=chances)
        strings = [_mutated(layout, population[k].positions, settings, context) for k in chosen]
    return means.finish(instance, layout, best)


def _chances(costs: Array, settings: Settings) -> Array:
    """Equation 8: P(i) = F(i) / sum of F. A cost is infinite where a limit is broken."""
    valid = np.isfinite(costs)
    if settings.fitness == "margin":
        fitness = np.where(valid, costs[valid].max(initial=0) - costs, 0.0)
        fitness += WORST_CHANCE * fitness.mean() or 1.0
    elif 0 < costs.min() < np.inf:
        fitness = costs.min() / costs
    else:
        fitness = (costs == costs.min()).astype(float)
    return fitness / fitness.sum()


def _mutated(layout: Layout, string: Array, settings: Settings, context: Context) -> Array:
    rng, points = context.rng, layout.space.points
    if layout.p == layout.fixed or rng.random() >= settings.mutation:
        return string
    string = string.copy()
    string[rng.integers(layout.fixed, layout.p)] = points[rng.integers(len(points))]
    return string


METHOD = Method(
    solve,
    Settings,
    problems=("cccp", "kmeans"),
    summary="genetic k-means (Vaishali and Garg)",
    warm_up=means.warm_up,
    honours=(*SITING, *LOADS, CENTROIDS),
    revised="0.3.0",
)
