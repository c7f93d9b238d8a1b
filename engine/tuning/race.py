"""The search: Optuna proposes settings, and a race drops those that a paired test finds worse.

It keeps no state but the stored runs. The sampler is seeded and sees only their costs, so the same
command makes the same proposals again, and finds their runs done.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from locant.analysis.intervals import LEVEL, most_against, rank_sums
from locant.tuning.space import Tuning

FIRST_RUNS = 5  # of a trial, before it may be dropped; with fewer, the test could never say so
GROWTH = 1.3  # of a trial's runs, between two tests

Settings = dict[str, Any]
# For some settings, each with the number of a case and seed: the cost, or None without a solution.
# Settings of None are the defaults.
Costs = Callable[[list[tuple[Settings | None, int]]], list[float | None]]


@dataclass(eq=False)
class Trial:
    settings: Settings
    gaps: list[float] = field(default_factory=list)  # in percent, on the first pairs

    @property
    def score(self) -> float:
        return fmean(self.gaps)


class Race:
    """A gap is to the defaults' cost for the same case and seed, so that cases count alike."""

    def __init__(self, tuning: Tuning, defaults: Settings, pairs: int, costs: Costs) -> None:
        """There are so many `pairs` of a case and a seed."""
        self._tuning, self.pairs, self._costs = tuning, pairs, costs
        self.defaults = Trial(defaults)
        self.trials: list[Trial] = []
        self._references: dict[int, float] = {}  # by pair

    @property
    def best(self) -> Trial:
        """Of those that have had every run. The defaults win a tie."""
        whole = (one for one in self.trials if len(one.gaps) == self.pairs)
        return min([self.defaults, *whole], key=lambda one: one.score)

    def run(
        self, suggestion: Callable[[Any], Settings], after_a_wave: Callable[["Race"], None]
    ) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(seed=self._tuning.seed, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        self._extend([self.defaults], self.pairs)
        while (left := self._tuning.trials - len(self.trials)) > 0:
            asked = [study.ask() for _ in range(min(left, self._tuning.parallel))]
            self._race(wave := [Trial(suggestion(own)) for own in asked])
            self.trials += wave
            for own, trial in zip(asked, wave, strict=True):
                study.tell(own, self._estimate(trial))
            after_a_wave(self)

    def _race(self, wave: list[Trial]) -> None:
        """Each must hold its own against the best so far, and against the best of its wave."""
        count, elite = 0, self.best
        while wave and count < self.pairs:
            count = min(max(math.ceil(GROWTH * count), FIRST_RUNS), self.pairs)
            self._extend(wave, count)
            rivals = (elite, min(wave, key=lambda one: one.score))
            wave = [one for one in wave if not any(is_worse(one.gaps, r.gaps) for r in rivals)]

    def _estimate(self, trial: Trial) -> float:
        """Its score on all pairs, if it kept the distance that it has from the best."""
        if math.inf in (trial.score, (best := self.best).score):
            return trial.score
        return best.score + trial.score - fmean(best.gaps[: len(trial.gaps)])

    def _extend(self, trials: list[Trial], count: int) -> None:
        """Give each trial the first `count` pairs."""
        runs = [(trial, index) for trial in trials for index in range(len(trial.gaps), count)]
        asked = [(None if one is self.defaults else one.settings, index) for one, index in runs]
        for (trial, index), cost in zip(runs, self._costs(asked), strict=True):
            if cost is None:
                trial.gaps.append(math.inf)
            else:
                reference = self._references.setdefault(index, cost)
                trial.gaps.append(100 * (cost - reference) / (reference or cost or 1.0))


def is_worse(gaps: list[float], rivals: list[float]) -> bool:
    """By a run without a solution, or by Wilcoxon's one-sided test on the same pairs."""
    if math.inf in gaps:
        return True
    behind = np.round(np.subtract(gaps, rivals[: len(gaps)]), 9)
    return rank_sums(behind)[1] <= most_against(np.count_nonzero(behind), LEVEL)
