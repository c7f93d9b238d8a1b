"""Simulated studies: how often a report's intervals hold the truth, and a race finds the best."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl

from benchmarks.measure import table
from locant.analysis.intervals import Interval, of_mean, typical
from locant.analysis.statistics import _pairs, _ranks
from locant.instances.model import Array
from locant.tuning.race import Race, Settings
from locant.tuning.space import Tuning

Draw = Callable[[np.random.Generator, Any], Array]

STUDIES, SEEDS = 10_000, 200
CASES, MANY_CASES = (6, 7, 10, 15, 20, 40), (50, 200)
LEADS = {  # how many methods there are, and the mean that each adds to the gap of the one before
    "2 methods, alike": (2, 0.0),
    "2 methods, apart": (2, 1.0),
    "4 methods, alike": (4, 0.0),
    "4 methods, apart": (4, 1.0),
}
PAIRS, BEST = 18, {"k": 14, "rule": 2}


def _mixed(share: float, rare: Draw, usual: Draw) -> Draw:
    return lambda rng, size: np.where(rng.random(size) < share, rare(rng, size), usual(rng, size))


def _hard(rng: np.random.Generator, size: Any) -> Array:
    return rng.normal(55, 8, size)


def _easy(rng: np.random.Generator, size: Any) -> Array:
    return rng.exponential(1, size)


def _solved(rng: np.random.Generator, size: Any) -> Array:
    return np.zeros(size)


GAPS: dict[str, Draw] = {
    "Normal": _hard,
    "Exponential": _easy,
    "Log-normal, deviation 1": lambda rng, size: rng.lognormal(0, 1, size),
    "Log-normal, deviation 2": lambda rng, size: rng.lognormal(0, 2, size),
    "One easy case in 7": _mixed(1 / 7, _easy, _hard),
    "One hard case in 7": _mixed(1 / 7, _hard, _easy),
    "Half are 0": _mixed(0.5, _solved, _easy),
    "Four in five are 0": _mixed(0.8, _solved, _easy),
}


def main() -> None:
    titles = (*(f"{n} cases" for n in CASES), *(f"Mean of {n}" for n in MANY_CASES))
    rows = ((name, *(f"{own:.1f}" for own in _coverages(draw))) for name, draw in GAPS.items())
    table(("Gaps", *titles), rows)
    rows = ((name, *_of_leads(methods, lead)) for name, (methods, lead) in LEADS.items())
    table(("Leads", *titles[: len(CASES)]), rows)
    table(("Noise", "Runs", "Race %", "Random search %", "Runs of each setting"), _searches())


def _coverages(draw: Draw) -> Iterator[float]:
    yield from (coverage(draw, cases, STUDIES) for cases in CASES)
    yield from (coverage(draw, cases, STUDIES, is_mean=True) for cases in MANY_CASES)


def coverage(draw: Draw, cases: int, studies: int, is_mean: bool = False) -> float:
    """In percent, of the intervals that are not withheld."""
    means = draw(rng := np.random.default_rng(cases), (2, 1_000_000)).mean(axis=0)
    truth = means.mean() if is_mean else np.median(means)
    every: list[Interval] = [
        of_mean(own) if is_mean else typical(own)[1] for own in draw(rng, (studies, cases))
    ]
    ends = np.array([own[:2] for own in every if not own.withheld])
    return float(100 * ((ends[:, 0] <= truth) & (truth <= ends[:, 1])).mean())


def _of_leads(methods: int, lead: float) -> Iterator[str]:
    """As a report gives them, for the first pair. Cases differ in scale, and gaps are skewed."""
    rng, names = np.random.default_rng(methods), [*"abcd"[:methods]]

    def gaps(cases: int) -> Array:
        each = rng.exponential(1 + lead * np.arange(methods), (cases, methods))
        return each * rng.lognormal(0, 1, (cases, 1))

    truth = lead and np.median((np.diff(gaps(10**6)[:, :2]) + np.diff(gaps(10**6)[:, :2])) / 2)
    for cases in CASES:
        drawn = (gaps(cases) for _ in range(STUDIES // 5))
        pairs = pl.concat(_pairs(names, own, _ranks(names, own)).head(1) for own in drawn)
        held = pairs.select(pl.lit(float(truth)).is_between("typical_low", "typical_high"))
        yield "withheld" if (share := held.mean().item()) is None else f"{100 * share:.1f}"


def _searches() -> Iterator[tuple[object, ...]]:
    for noise in (0.3, 1.0, 3.0):
        races = [race(seed, noise) for seed in range(SEEDS)]
        rivals = {
            each: np.mean([at_random(k, noise, runs, each) for k, (_, runs) in enumerate(races)])
            for each in (1, 2, 3, 5, 9, PAIRS)
        }
        each, (found, runs) = max(rivals, key=lambda own: rivals[own]), np.mean(races, axis=0)
        yield noise, f"{runs:.0f}", f"{100 * found:.1f}", f"{100 * rivals[each]:.1f}", each


class Noisy:
    """20 values of k and 3 rules. Each step from the best k costs 0.5%, and a wrong rule 1.5%."""

    def __init__(self, seed: int, noise: float) -> None:
        rng, self.runs = np.random.default_rng([seed, 1]), set[tuple[int, int, int]]()
        self._noise = rng.normal(0, noise, (21, 3, PAIRS))
        self._scales = rng.lognormal(5, 2, PAIRS)

    def costs(self, asked: list[tuple[Settings | None, int]]) -> list[float | None]:
        runs = [(own["k"], own["rule"], pair) if own else (1, 0, pair) for own, pair in asked]
        self.runs.update(runs)
        return [self._scales[run[2]] * (100 + self._gap(*run)) for run in runs]

    def _gap(self, k: int, rule: int, pair: int) -> float:
        loss: float = 0.5 * abs(k - BEST["k"]) + 1.5 * (rule != BEST["rule"])
        return loss + float(self._noise[k, rule, pair])


def race(seed: int, noise: float) -> tuple[bool, int]:
    """Whether it found the best setting, and in how many runs."""

    def suggestion(trial: Any) -> Settings:
        rule = trial.suggest_categorical("rule", range(3))
        return {"k": trial.suggest_int("k", 1, 20), "rule": rule}

    problem = Noisy(seed, noise)
    own = Race(Tuning(seed=seed), {"k": 1, "rule": 0}, PAIRS, problem.costs)
    own.run(suggestion, lambda _: None)
    return own.best.settings == BEST, len(problem.runs)


def at_random(seed: int, noise: float, runs: int, each: int) -> bool:
    """It tries no setting twice, and is not charged for the defaults' runs."""
    problem, order = Noisy(seed, noise), np.random.default_rng([seed, 2]).permutation(60)
    tried = [{"k": int(own) // 3 + 1, "rule": int(own) % 3} for own in order[: runs // each]]
    costs = [problem.costs([(own, pair) for pair in range(each)]) for own in tried]
    return tried[int(np.log(np.array(costs, float)).mean(axis=1).argmin())] == BEST
