"""Carrying out a plan: run what its folder lacks, and store each run as it finishes."""

from collections.abc import Collection, Generator
from contextlib import closing
from itertools import compress, islice

from locant.cluster.connection import connected
from locant.plan.options import Options
from locant.plan.run_sets import Pending, Plan
from locant.run.live import Interrupted, was_interrupted
from locant.run.rows import Rows, planned_rows
from locant.run.runner import attempt
from locant.store.arrow_tables import texts_of
from locant.store.writer import Store
from locant.study.compiling import compile_for
from locant.study.lead import lead
from locant.study.recorder import Recorder
from locant.study.stale import to_redo
from locant.study.tally import Tally

Stream = Generator[list[Rows], None, None]


class Observer:
    """Hears how a study goes, and says nothing."""

    def note(self, message: str) -> None:
        pass

    def compiling(self, done: int, total: int) -> None:
        """As the kernels that the cache lacks are compiled."""

    def begin(self, tally: Tally) -> None:
        pass

    def advance(self, tally: Tally) -> None:
        """As runs finish, and a few times a second while none does."""


def carry_out(
    plan: Plan, options: Options, store: Store, config: str, observer: Observer, on_ray: bool
) -> None:
    """Without `on_ray`, each run is led from this process."""
    again = to_redo(plan, store, options.stale, observer.note)
    with store.writing(config, plan.config_dir):
        plan.kept.store_in(store.folder)
        store.keep_best_known(plan.best_known)
        if versions := store.other_versions():
            observer.note(f"{store.folder.name} holds runs of locant {', '.join(versions)}")
        run_pending(missing(plan, store, again), len(plan), options, store, observer, on_ray)


def missing(plan: Plan, store: Store, again: Collection[str] = ()) -> Pending:
    lacking = iter(store.lacks(texts_of(plan.run_ids()), texts_of(again)))
    seeds = ([*compress(one.seeds, islice(lacking, len(one.seeds)))] for one in plan.run_sets)
    return {run_set: left for run_set, left in zip(plan.run_sets, seeds, strict=True) if left}


def run_pending(
    pending: Pending, total: int, options: Options, store: Store, observer: Observer, on_ray: bool
) -> None:
    """Of a plan of `total` runs. The caller is the store's writer."""
    tally = Tally(total, total - sum(map(len, pending.values())))
    store.publish(tally.figures())
    compile_for(pending, observer.note, observer.compiling)
    ids = texts_of(one.spec.run_id(seed) for one, seeds in pending.items() for seed in seeds)
    store.clear(ids)
    observer.begin(tally)
    if not pending:
        return
    if on_ray:
        store.announce(planned_rows(pending, ids), ids)
    with Recorder(store) as recorder:
        source = _on_ray if on_ray else _here
        with closing(source(pending, options, tally, recorder, observer)) as stream:
            for finished in stream:
                for rows in finished:
                    recorder.add(rows)
                    tally.add(rows)
                store.publish(tally.figures())
                observer.advance(tally)
                recorder.flush_if_due()
                if options.fail_fast and tally.failed:
                    observer.note("stopped at the first failure, as fail_fast asks")
                    return


def _on_ray(
    pending: Pending, options: Options, tally: Tally, recorder: Recorder, observer: Observer
) -> Stream:
    with connected(options.ray) as elastic:
        from locant.study.on_ray import steps_on_ray

        try:
            with closing(
                steps_on_ray(pending, options, tally.total, elastic, observer.note)
            ) as steps:
                for rows, running, cores in steps:
                    if not tally.cores:
                        tally.restart()
                    tally.running, tally.cores = running, cores
                    yield rows
        finally:
            recorder.flush()  # Ray takes a while to stop


def _here(
    pending: Pending, options: Options, tally: Tally, recorder: Recorder, observer: Observer
) -> Stream:
    tally.running = 1
    yield []
    for run_set, seeds in pending.items():
        spec, instance = run_set.spec, run_set.pose()
        for seed in seeds:
            outcome = lead(
                attempt, instance, spec, seed, options.with_cores(spec.cores), observer.note
            )
            if was_interrupted():
                raise Interrupted(outcome)
            yield [Rows.of([(run_set, outcome)])]
