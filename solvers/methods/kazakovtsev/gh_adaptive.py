"""The adaptive greedy heuristic: changing probabilities, and a beta that tunes itself.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems", Algorithm 8. As
printed, its step 3 can only shrink beta; here beta becomes the runs' mean, weighted by rank.
With `rival_alpha`, which the paper leaves as future work, each run takes one of two values of
alpha, and the one whose runs rank better is taken more often. An iteration is a population.
"""

import math
from dataclasses import dataclass

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import attempts
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.settings import require
from locant.solvers.greedy.elimination import GreedySettings, genes_at, greedy
from locant.solvers.methods.kazakovtsev.family import greedy_method

DRAWING_SHARE = 0.1  # of the time that remains, at most, for a population's starts


@dataclass(frozen=True)
class Settings(GreedySettings):
    beta: float = 0.5  # at first
    gamma: float = 1.1
    population: int = 9
    generations: int | None = None  # None: as many as the budget allows; 20 without one
    rival_alpha: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.beta > 0, "beta", "above 0")
        require(self.gamma >= 1, "gamma", "at least 1")
        require(self.population >= 2, "population", "at least 2")
        require(self.generations is None or self.generations >= 1, "generations", "at least 1")
        rival = self.rival_alpha
        require(rival is None or 0 < rival <= 1, "rival_alpha", "above 0 and at most 1")


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    p, m, rng, best = layout.p, len(layout.site_ids), context.rng, None
    log_chance, beta, rival_share = np.zeros(m), settings.beta, 0.5
    for _ in context.iterate(context.plan(settings.generations, default=20)):
        sizes = [p + math.ceil(beta * r * p) for r in rng.uniform(0, 2, settings.population)]
        starts = [_draw(layout, log_chance, min(sizes[0], m), rng)]
        with context.leaving(1 - DRAWING_SHARE):
            starts += [
                _draw(layout, log_chance, min(k, m), rng)
                for k in sizes[1:]
                if not context.expired()
            ]
        rivals = rng.random(len(starts)) < rival_share
        alphas = np.where(rivals, settings.rival_alpha or settings.alpha, settings.alpha).tolist()
        costs = []
        for found in attempts(
            context, _run, list(zip(starts, alphas, strict=True)), layout, best is None
        ):
            best = found if best is None or found.cost < best.cost else best
            costs.append(found.cost)
            context.report(best.cost)
            if context.expired():
                return best
        if len(costs) < settings.population:
            continue  # the time is too short to learn from a whole population
        order = np.argsort(costs, kind="stable")
        merit = (len(costs) - 1.0 - order.argsort()) ** 2
        betas = [len(start) / p - 1 for start in starts]
        beta = min(float(np.average(betas, weights=merit)), m / (4 * p))
        rival_share = np.clip((rival_share + np.average(rivals, weights=merit)) / 2, 0.1, 0.9)
        log_chance[starts[order[0]]] += math.log(settings.gamma)
        log_chance[starts[order[-1]]] -= math.log(settings.gamma)
    assert best is not None
    return best


def _draw(layout: Layout, log_chance: Array, count: int, rng: np.random.Generator) -> Array:
    """Sites without repeats, each in proportion to its chance: those whose clocks ring first."""
    rings = np.log(rng.exponential(size=len(log_chance))) - log_chance
    rings[layout.fixed_sites] = np.inf
    free = count - layout.fixed
    return np.concatenate([layout.fixed_sites, np.argpartition(rings, max(free - 1, 0))[:free]])


def _run(layout: Layout, item: tuple[Array, float], context: Context) -> Placement:
    return greedy(layout, genes_at(layout, item[0]), item[1], context)


METHOD = greedy_method(search, Settings, "greedy elimination with changing probabilities")
