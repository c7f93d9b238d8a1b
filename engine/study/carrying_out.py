"""Carrying out a plan: run what its folder lacks, and store each run as it finishes."""

from collections.abc import Collection, Generator
from contextlib import closing
from functools import partial
from itertools import compress, islice

from locant.cluster.connection import connected
from locant.plan.options import Options
from locant.plan.run_sets import Pending, Plan
from locant.run.live import Interrupted, was_interrupted
from locant.run.machine import facts_of_command
from locant.run.rows import Rows, planned_rows
from locant.run.runner import attempt
from locant.store.arrow_tables import texts_of
from locant.store.folder import when_tidy
from locant.store.shards import writing_share, writing_whole
from locant.store.sweeps import Sweep
from locant.store.writer import Store
from locant.study.compiling import compile_for
from locant.study.events import logged_in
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
    again = when_tidy(lambda: to_redo(plan, store, options.stale, observer.note))
    share = options.share and "/".join(map(str, options.share))
    facts = {"config_dir": plan.config_dir, "grid": on_ray and plan.whole.digest, "shard": share}
    sweep = Sweep.new(config, facts_of_command() | {k: v for k, v in facts.items() if v})
    with writing_share(store, share, sweep) if share else writing_whole(store, sweep) as own:
        plan.kept.store_in(own.folder)
        own.keep_best_known(plan.best_known)
        if versions := when_tidy(store.other_versions):
            observer.note(f"{store.folder.name} holds runs of locant {', '.join(versions)}")
        with logged_in(own):
            run_pending(missing(plan, store, again), plan, options, own, observer, on_ray)


def missing(plan: Plan, store: Store, again: Collection[str] = ()) -> Pending:
    ids = texts_of(plan.run_ids()), texts_of(again)
    each = when_tidy(lambda: store.folder.with_shards(lambda one: Store(one).lacks(*ids)))
    lacking = map(all, zip(*each, strict=True))
    seeds = ([*compress(one.seeds, islice(lacking, len(one.seeds)))] for one in plan.run_sets)
    return {run_set: left for run_set, left in zip(plan.run_sets, seeds, strict=True) if left}


def run_pending(
    pending: Pending, plan: Plan, options: Options, store: Store, observer: Observer, on_ray: bool
) -> None:
    """The caller is the store's writer."""
    tally = Tally(len(plan), len(plan) - sum(map(len, pending.values())))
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
        source = partial(_on_ray, len(plan.whole)) if on_ray else _here
        with closing(source(pending, options, tally, observer)) as stream:
            for finished in stream:
                for rows in finished:
                    recorder.add(rows)
                    tally.add(rows)
                store.publish(tally.figures())
                observer.advance(tally)
                recorder.check()
                if options.fail_fast and tally.failed:
                    observer.note("stopped at the first failure, as fail_fast asks")
                    return


def _on_ray(
    runs: int, pending: Pending, options: Options, tally: Tally, observer: Observer
) -> Stream:
    with connected(options.ray):
        from locant.study.on_ray import steps_on_ray

        with closing(steps_on_ray(pending, options, runs, observer.note)) as steps:
            for rows, running, cores in steps:
                if not tally.cores:
                    tally.restart()
                tally.running, tally.cores = running, cores
                yield rows


def _here(pending: Pending, options: Options, tally: Tally, observer: Observer) -> Stream:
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
