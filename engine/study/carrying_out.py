"""Carrying out a plan: run what its folder lacks, and store each run as it finishes."""

from collections.abc import Generator
from contextlib import closing

from locant.cluster.connection import connected
from locant.plan.options import Options, cores_of_a_run
from locant.plan.run_sets import Plan, RunSet
from locant.run.outcome import Outcome
from locant.run.rows import planned_table
from locant.run.runner import attempt
from locant.run.signals import uninterrupted
from locant.store.writer import Store
from locant.study.compiling import compile_for, kinds_of
from locant.study.lead import lead
from locant.study.recorder import Recorder

Pending = dict[RunSet, list[int]]  # the seeds still to run
Stream = Generator[list[tuple[RunSet, Outcome]], None, None]


class Observer:
    """Hears how a study goes, and says nothing."""

    def note(self, message: str) -> None:
        pass

    def begin(self, total: int, done: int) -> None:
        pass

    def advance(self, outcome: Outcome) -> None:
        pass


def carry_out(
    plan: Plan, options: Options, store: Store, config: str, observer: Observer, on_ray: bool
) -> None:
    """Without `on_ray`, each run is led from this process."""
    with store.writing(config), Recorder(store) as recorder:
        pending = missing(plan, store)
        store.clear(
            run_set.spec.run_id(seed) for run_set, seeds in pending.items() for seed in seeds
        )
        if versions := store.other_versions():
            observer.note(f"{store.folder.name} holds runs of locant {', '.join(versions)}")
        compile_for(pending, observer.note)
        observer.begin(len(plan), len(plan) - sum(map(len, pending.values())))
        if not pending:
            return
        if on_ray:
            store.announce(planned_table(pending))
        stream = (
            _on_ray(pending, options, len(plan), recorder) if on_ray else _here(pending, options)
        )
        with closing(stream):
            for finished in stream:
                for run_set, outcome in finished:
                    recorder.add(run_set, outcome)
                    observer.advance(outcome)
                recorder.flush_if_due()
                if options.fail_fast and any(run.status == "failed" for _, run in finished):
                    observer.note("stopped at the first failure, as fail_fast asks")
                    return


def missing(plan: Plan, store: Store) -> Pending:
    done = store.done()
    seeds = (
        [s for s in run_set.seeds if run_set.spec.run_id(s) not in done]
        for run_set in plan.run_sets
    )
    return {run_set: left for run_set, left in zip(plan.run_sets, seeds, strict=True) if left}


def _on_ray(pending: Pending, options: Options, runs: int, recorder: Recorder) -> Stream:
    with connected(options.ray.address, options.ray.cpus):
        from locant.cluster.fanout import cluster_cpus, node_cpus
        from locant.cluster.nodes import ready
        from locant.cluster.object_store import StoredData
        from locant.cluster.scheduler import Scheduler

        workers, threads = cores_of_a_run(options, runs, cluster_cpus(), node_cpus())
        try:
            # Ray is not safe against an exception at just any moment, so a signal waits its turn.
            stored = StoredData()
            kinds = kinds_of(pending)
            finished = Scheduler(pending, workers, threads, stored).finished()
            prepared = ready(((run_set.pose(), run_set.spec) for run_set in kinds), stored)
            with prepared, uninterrupted() as stops, closing(finished):
                while not stops and (batch := next(finished, None)) is not None:
                    yield batch
        finally:
            recorder.flush()  # Ray takes a while to stop


def _here(pending: Pending, options: Options) -> Stream:
    for run_set, seeds in pending.items():
        spec = run_set.spec
        instance = run_set.pose()
        for seed in seeds:
            yield [(run_set, lead(attempt, instance, spec, seed, options))]
