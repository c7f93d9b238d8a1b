"""Carrying out a plan: run what its folder lacks, and store each run as it finishes."""

from collections.abc import Callable, Collection, Generator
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
from locant.study.stale import to_redo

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
    again = to_redo(plan, store, options.stale, observer.note)
    with store.writing(config):
        store.keep_best_known(plan.best_known)
        if versions := store.other_versions():
            observer.note(f"{store.folder.name} holds runs of locant {', '.join(versions)}")
        run_pending(missing(plan, store, again), len(plan), options, store, observer, on_ray)


def missing(plan: Plan, store: Store, again: Collection[str] = ()) -> Pending:
    done = store.done().difference(again)
    seeds = (
        [s for s in run_set.seeds if run_set.spec.run_id(s) not in done]
        for run_set in plan.run_sets
    )
    return {run_set: left for run_set, left in zip(plan.run_sets, seeds, strict=True) if left}


def run_pending(
    pending: Pending, total: int, options: Options, store: Store, observer: Observer, on_ray: bool
) -> None:
    """Of a plan of `total` runs. The caller is the store's writer."""
    compile_for(pending, observer.note)
    store.clear(run_set.spec.run_id(seed) for run_set, seeds in pending.items() for seed in seeds)
    observer.begin(total, total - sum(map(len, pending.values())))
    if not pending:
        return
    if on_ray:
        store.announce(planned_table(pending))
    with Recorder(store) as recorder:
        stream = (
            _on_ray(pending, options, total, recorder, observer.note)
            if on_ray
            else _here(pending, options)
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


def _on_ray(
    pending: Pending, options: Options, runs: int, recorder: Recorder, note: Callable[[str], None]
) -> Stream:
    with connected(options.ray.address, options.ray.cpus):
        from locant.cluster.fanout import cluster_cpus, node_cpus
        from locant.cluster.nodes import ready
        from locant.cluster.object_store import StoredData
        from locant.cluster.scheduler import Scheduler

        # Runs with other numbers of cores go one lot after another, and so share none.
        lots: dict[tuple[int, int], Pending] = {}
        cores = (cluster_cpus(), node_cpus())
        for run_set, seeds in pending.items():
            own = cores_of_a_run(options.with_cores(run_set.spec.cores), runs, *cores)
            lots.setdefault(own, {})[run_set] = seeds
        asked = [run_set.spec.cores for run_set in pending if run_set.spec.cores]
        if any(workers > cores[0] or threads > cores[1] for workers, threads in asked):
            note(
                f"some runs ask for more than the {cores[0]} cores there are, and cannot gain by it"
            )
        try:
            stored = StoredData()
            prepared = ready(((one.pose(), one.spec) for one in kinds_of(pending)), stored)
            # Ray is not safe against an exception at just any moment, so a signal waits its turn.
            with prepared, uninterrupted() as stops:
                for (workers, threads), lot in lots.items():
                    with closing(Scheduler(lot, workers, threads, stored).finished()) as finished:
                        while not stops and (batch := next(finished, None)) is not None:
                            yield batch
        finally:
            recorder.flush()  # Ray takes a while to stop


def _here(pending: Pending, options: Options) -> Stream:
    for run_set, seeds in pending.items():
        spec, instance = run_set.spec, run_set.pose()
        for seed in seeds:
            yield [(run_set, lead(attempt, instance, spec, seed, options.with_cores(spec.cores)))]
