"""k-means in many dimensions: passes through BLAS, and between them sweeps of single points.

A pass gives each point its nearest center, and lists the few that are nearly as near. A sweep
looks only at those, and so takes a small part of a pass's time.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Places
from locant.solvers.core.clock import in_parts
from locant.solvers.core.context import Context
from locant.solvers.kernels.lanes import padded
from locant.solvers.kernels.ranking import Ranking, new_ranking
from locant.solvers.kernels.regrouping import RUN, Grouping, Moves, admit, follow, propose, regroup
from locant.solvers.wide.problem import Centers, WideProblem

OPTIONS = 8  # the most centers that a point may have, its own among them
USUAL_OPTIONS = 3.0  # the window is set to give a point this many
WIDEST = 0.6  # a center is no option if its key is more than this share above the least
PACE = 0.1  # the share of the window by which a sweep may change a key
WINDOW_SAMPLE = 64  # points
BATCHES = 8  # in a sweep
SHARED_WORK = 400_000  # coordinates in a step, for another thread to repay waking it


class Means:
    """Centers, which start with each point at its nearest, and which sweeps change in place."""

    def __init__(self, problem: WideProblem, positions: Array, context: Context) -> None:
        self.problem, self.ranking = problem, new_ranking(problem.n, min(OPTIONS, problem.p))
        self.state = _new_grouping(problem, self.ranking, positions)
        runs = np.arange(0, problem.n, RUN)
        self._batches = [runs[k::BATCHES].copy() for k in range(min(BATCHES, len(runs)))]
        self._targets = np.empty((len(self._batches[0]), RUN), np.int64)
        self._moves = Moves(*np.empty((3, self._targets.size), np.int64))
        self._churn = np.zeros(problem.p)
        self.allocate(context)

    def allocate(self, context: Context) -> None:
        """A pass. It sets `cost`, and `centers` is then a solution."""
        started, problem = time.perf_counter(), self.problem
        places = Places(problem.points, self.state.position)
        window = self._window(places)
        places.ranked(problem.points, context, self.ranking, window=window)
        self._pace, self.state.rest[:] = PACE * window, 0
        self.cost, self._located = float(problem.costs(self.ranking.key).sum()), False
        self.pass_seconds = time.perf_counter() - started

    def centers(self) -> Centers:
        return Centers(self.cost, self.state.position.copy(), self.state.label.copy())

    def usual_keys(self) -> tuple[float, float]:
        """How much farther a point's second center usually is, as a share; and its weighted key."""
        some = slice(None, None, self.problem.n // 2000 + 1)
        keys, second = self.ranking.key[some], self.ranking.second[some]
        share = np.sort(second / np.maximum(keys, 1e-9 * second + 1e-300))[len(keys) // 2]
        return max(float(share) - 1, 0.0), float(np.mean(self.problem.weights[some] * keys))

    def locate(self, context: Context) -> None:
        """Put each center at its mean."""
        if not self._located:
            _by_centers(partial(regroup, self.problem.points, self.state), self.problem, context)
            self._located = True

    def anneal(self, temperatures: Array, context: Context) -> int:
        """Sweep at each, in weighted keys, until it is calm or the time ends. Counts the moves."""
        self.locate(context)
        moved, state = 0, self.state
        following = partial(follow, self.problem.points, state, self._moves, self._churn)
        for temperature in temperatures.tolist():
            salt, before = int(context.rng.integers(1 << 62)), moved
            for runs in self._batches:
                if context.expired():
                    return moved
                self._propose(runs, temperature, salt, context)
                if count := admit(state, runs, self._targets, self._churn, self._moves):
                    _by_centers(partial(following, count), self.problem, context, 2 * count)
                moved += count
            if moved == before and not temperature:
                break
        return moved

    def _propose(self, runs: Array, temperature: float, salt: int, context: Context) -> None:
        cloud, width = self.problem.points, self.state.loaded.shape[1]
        parts = _parts(2 * RUN * len(runs) * (width + 64), context, each=4)

        def take(part: int) -> None:
            own = slice(part * len(runs) // parts, (part + 1) * len(runs) // parts)
            loaded = np.zeros((1, width), np.float32)
            propose(
                cloud,
                self.state,
                runs[own],
                temperature,
                self._pace,
                salt,
                loaded,
                self._targets[own],
            )

        in_parts(take, parts, context)

    def _window(self, places: Places) -> float:
        """How far above a point's least key its options reach, as a share of that."""
        problem, k = self.problem, self.ranking.options.shape[1]
        some = np.arange(WINDOW_SAMPLE) * problem.n // WINDOW_SAMPLE
        keys = np.sort(places.table(problem.points, some, None), axis=1)[:, :k].astype(np.float64)
        shares = np.sort((keys + 1e-100) / (keys[:, :1] + 1e-100), axis=None) - 1
        usual = shares[min(int(USUAL_OPTIONS * WINDOW_SAMPLE), len(shares) - 1)]
        # In a small cluster a point pulls its own center, which makes the others look farther.
        return float(min(usual, WIDEST + 5 * problem.p / problem.n))


def means_of(problem: WideProblem, centers: Centers, context: Context) -> Array:
    """(p, d) of a solution's clusters."""
    ranking = new_ranking(0)._replace(label=centers.labels.copy())
    state = _new_grouping(problem, ranking, centers.positions)
    _by_centers(partial(regroup, problem.points, state), problem, context)
    return state.position


def _new_grouping(problem: WideProblem, ranking: Ranking, positions: Array) -> Grouping:
    p, d = positions.shape
    return Grouping(
        problem.fixed,
        problem.weights,
        ranking.label,
        ranking.options,
        ranking.counts,
        rest=np.zeros(len(ranking.counts), np.uint8),
        base=np.zeros((p, d)),
        offset=np.zeros((p, d)),
        total=np.zeros(p),
        mass=np.zeros(p),
        position=np.array(positions, np.float64),
        loaded=np.zeros((p, padded(d)), np.float32),
    )


def _by_centers(
    step: Callable[[int, int], None], problem: WideProblem, context: Context, rows: int = 0
) -> None:
    """Call `step(first, stop)` for all the centers. It reads some `rows`, by default every one."""
    parts = _parts((rows or problem.n) * (problem.d + 16), context)
    ends = [part * problem.p // parts for part in range(parts + 1)]
    in_parts(lambda part: step(ends[part], ends[part + 1]), parts, context)


def _parts(work: int, context: Context, each: int = 1) -> int:
    """For a step whose result is the same however it is cut: up to `each` for every thread."""
    return min(each * context.threads.workers, work // SHARED_WORK + 1) if context.threads else 1
