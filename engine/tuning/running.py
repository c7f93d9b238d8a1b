"""Carrying out a search's many small plans, as one writer and on one Ray."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
import polars as pl

from locant.analysis.lateness import at_the_budget
from locant.cluster.connection import connected
from locant.instances.errors import InputError
from locant.plan.run_sets import Plan, RunSet
from locant.plan.run_spec import RunSpec
from locant.run.machine import facts_of_command
from locant.store.shards import writing_whole
from locant.store.stored_tables import StoredTables
from locant.store.sweeps import Sweep
from locant.store.writer import Store
from locant.study.carrying_out import Observer, missing, run_pending
from locant.study.compiling import compile_for
from locant.study.events import logged_in
from locant.study.stale import to_redo
from locant.tuning.race import Settings
from locant.tuning.space import Space, with_settings

Pair = tuple[RunSet, int]  # a case with the defaults, and a seed


class Runner:
    def __init__(self, space: Space, store: Store, observer: Observer, stack: ExitStack) -> None:
        self._options, self._store, self._out = space.request.options, store, space.out
        self.pairs = _interleaved(space.training, np.random.default_rng(space.tuning.seed))
        self._observer, self._stack = observer, stack
        self.used: set[str] = set()  # the ids of all the runs that were asked for

    def costs(self, plan: Plan) -> dict[str, float]:
        """By id, of the runs that had a solution within their budget."""
        options, store, ids = self._options, self._store, {*plan.run_ids()}
        again = to_redo(plan, store, options.stale, lambda note: None)
        pending = {
            run_set: left
            for run_set, seeds in missing(plan, store, again).items()
            if (left := [seed for seed in seeds if run_set.spec.run_id(seed) not in self.used])
        }
        self.used |= ids
        if pending:
            compile_for(pending, self._observer.note, self._observer.compiling)
            self._stack.enter_context(connected(options.ray))
            from locant.cluster.nodes import nodes_of

            self._stack.enter_context(nodes_of(options.ray))
            run_pending(pending, plan, options, store, self._observer, on_ray=True)
        tables = StoredTables(self._out)
        runs = tables._scan("runs").filter(pl.col("run_id").is_in(ids))
        found = at_the_budget(runs, tables.traces).select("run_id", "counted").drop_nulls()
        return dict(found.collect().rows())

    def of_trials(self, asked: list[tuple[Settings | None, int]]) -> list[float | None]:
        """For a race. Settings that the solver refuses have no cost."""
        run_sets: dict[RunSpec, RunSet] = {}
        ids = [""] * len(asked)
        for place, (settings, index) in enumerate(asked):
            base, seed = self.pairs[index]
            with suppress(InputError):
                own = with_settings(base, settings or {}, [])
                run_sets.setdefault(own.spec, own).seeds[seed] = None
                ids[place] = own.spec.run_id(seed)
        return [*map(self.costs(Plan([*run_sets.values()], [])).get, ids)]


@contextmanager
def running(space: Space, store: Store, config: str, observer: Observer) -> Iterator[Runner]:
    stale, both = space.request.options.stale, space.training.run_sets + space.test.run_sets
    if stale == "keep":
        raise InputError("tune compares runs of one code: add stale=redo, or give another out=")
    to_redo(Plan(both, []), store, stale, observer.note)
    with writing_whole(store, Sweep.new(config, facts_of_command())), ExitStack() as stack:
        stack.enter_context(logged_in(store))
        store.keep_best_known(space.training.best_known | space.test.best_known)
        yield Runner(space, store, observer, stack)


def _interleaved(plan: Plan, rng: np.random.Generator) -> list[Pair]:
    """Every instance comes before any comes again, and likewise every case."""
    by_name: dict[str, list[tuple[int, Pair]]] = {}
    for place in rng.permutation(len(plan.run_sets)):
        one = plan.run_sets[place]
        by_name.setdefault(one.name, []).extend(enumerate((one, seed) for seed in one.seeds))
    turns = (enumerate(sorted(own, key=lambda pair: pair[0])) for own in by_name.values())
    ranked = sorted((turn for own in turns for turn in own), key=lambda turn: turn[0])
    return [pair for _, (_, pair) in ranked]
