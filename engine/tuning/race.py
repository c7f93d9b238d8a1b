"""The search: Optuna proposes settings, and successive halving stops the poor ones early.

It keeps no state but the stored runs. The sampler is seeded and sees only their costs, so the same
command makes the same proposals again, and finds their runs done.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from locant.instances.errors import InputError
from locant.plan.run_sets import Plan, RunSet
from locant.tuning.space import Space, with_settings

FIRST_RUNS = 2  # of a trial, before it may be stopped
REDUCTION = 3  # one trial in this many goes on, with this many times the runs

Pair = tuple[RunSet, int]  # a case with the defaults, and a seed
Costs = Callable[[Plan], dict[str, float]]  # carries a plan out; by id, of the runs that succeed


@dataclass
class Trial:
    settings: dict[str, Any]
    gaps: list[float] = field(default_factory=list)  # in percent, on the first pairs

    @property
    def score(self) -> float:
        return fmean(self.gaps)


class Race:
    """A gap is to the defaults' cost for the same case and seed, so that cases count alike."""

    def __init__(self, space: Space, costs: Costs) -> None:
        self._space, self._costs = space, costs
        self.pairs = _interleaved(space.training, np.random.default_rng(space.tuning.seed))
        self.defaults = Trial(space.defaults)
        self.trials: list[Trial] = []
        self._references: dict[int, float] = {}  # by pair

    @property
    def best(self) -> Trial:
        """Of those that have had every run. The defaults win a tie."""
        whole = (one for one in self.trials if len(one.gaps) == len(self.pairs))
        return min([self.defaults, *whole], key=lambda one: one.score)

    def run(self, after_a_wave: Callable[["Race"], None]) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        tuning = self._space.tuning
        study = optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=tuning.seed, constant_liar=True),
            pruner=optuna.pruners.SuccessiveHalvingPruner(FIRST_RUNS, REDUCTION),
        )
        self._extend([self.defaults], len(self.pairs), {})
        while (left := tuning.trials - len(self.trials)) > 0:
            asked = [study.ask() for _ in range(min(left, tuning.parallel))]
            wave = [(own, Trial(self._space.suggestion(own))) for own in asked]
            self.trials += [trial for _, trial in wave]
            count = FIRST_RUNS
            while wave:
                self._extend([trial for _, trial in wave], count := min(count, len(self.pairs)))
                going_on = []
                # The best asks first: the pruner compares a trial with those that asked before it.
                for own, trial in sorted(wave, key=lambda pair: pair[1].score):
                    own.report(trial.score, count)
                    if trial.score < math.inf and count == len(self.pairs):
                        study.tell(own, trial.score)
                    elif trial.score == math.inf or own.should_prune():
                        study.tell(own, state=optuna.trial.TrialState.PRUNED)
                    else:
                        going_on.append((own, trial))
                wave, count = going_on, count * REDUCTION
            after_a_wave(self)

    def _extend(
        self, trials: list[Trial], count: int, instead: dict[str, Any] | None = None
    ) -> None:
        """Give each trial the first `count` pairs. Settings that are refused count as failed."""
        run_sets: dict[Any, RunSet] = {}
        ids: list[tuple[Trial, int, str | None]] = []
        for trial in trials:
            for index in range(len(trial.gaps), count):
                base, seed = self.pairs[index]
                try:
                    own = with_settings(base, trial.settings if instead is None else instead, [])
                except InputError:
                    ids.append((trial, index, None))
                else:
                    run_sets.setdefault(own.spec, own).seeds[seed] = None
                    ids.append((trial, index, own.spec.run_id(seed)))
        costs = self._costs(Plan([*run_sets.values()], []))
        for trial, index, run_id in ids:
            if (cost := costs.get(run_id or "")) is None:
                trial.gaps.append(math.inf)
            else:
                reference = self._references.setdefault(index, cost)
                trial.gaps.append(100 * (cost - reference) / (reference or cost or 1.0))


def _interleaved(plan: Plan, rng: np.random.Generator) -> list[Pair]:
    """Every instance comes before any comes again, and likewise every case."""
    by_name: dict[str, list[tuple[int, Pair]]] = {}
    for place in rng.permutation(len(plan.run_sets)):
        one = plan.run_sets[place]
        by_name.setdefault(one.name, []).extend(enumerate((one, seed) for seed in one.seeds))
    turns = (enumerate(sorted(own, key=lambda pair: pair[0])) for own in by_name.values())
    ranked = sorted((turn for own in turns for turn in own), key=lambda turn: turn[0])
    return [pair for _, (_, pair) in ranked]
