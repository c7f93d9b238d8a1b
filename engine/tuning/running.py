"""Carrying out a search's many small plans, as one writer and on one Ray."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from locant.cluster.connection import connected
from locant.instances.errors import InputError
from locant.plan.run_sets import Plan
from locant.run.machine import facts_of_command
from locant.store.shards import writing_whole
from locant.store.sweeps import Sweep
from locant.store.writer import Store
from locant.study.carrying_out import Observer, missing, run_pending
from locant.study.compiling import compile_for
from locant.study.events import logged_in
from locant.study.stale import to_redo
from locant.tuning.space import Space


class Runner:
    def __init__(self, space: Space, store: Store, observer: Observer, stack: ExitStack) -> None:
        self._options, self._store = space.request.options, store
        self._observer, self._stack = observer, stack
        self.used: set[str] = set()  # the ids of all the runs that were asked for

    def costs(self, plan: Plan) -> dict[str, float]:
        """By id, of the runs that have a solution."""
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
        return {run.run_id: run.objective for run in store.solved() if run.run_id in ids}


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
