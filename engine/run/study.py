"""Carrying out a plan: run what its folder lacks, and store each run as it finishes."""

from collections.abc import Generator
from contextlib import closing

from locant.plan.cells import Cell, Plan
from locant.plan.options import Options
from locant.run.compiling import compile_for, kinds_of
from locant.run.connection import connected
from locant.run.lead import lead
from locant.run.outcome import Outcome
from locant.run.runner import attempt
from locant.run.signals import uninterrupted
from locant.store.writer import Store

Pending = dict[Cell, list[int]]  # the seeds still to run
Stream = Generator[list[tuple[Cell, Outcome]], None, None]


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
    with store.writing(config):
        pending = missing(plan, store)
        store.clear(cell.recipe.run_id(seed) for cell, seeds in pending.items() for seed in seeds)
        if versions := store.other_versions():
            observer.note(f"{store.folder.name} holds runs of locant {', '.join(versions)}")
        compile_for(pending, observer.note)
        observer.begin(len(plan), len(plan) - sum(map(len, pending.values())))
        if not pending:
            return
        if on_ray:
            store.announce(pending)
        stream = _on_ray(pending, options, len(plan), store) if on_ray else _here(pending, options)
        with closing(stream):
            for finished in stream:
                for cell, outcome in finished:
                    store.add(cell, outcome)
                    observer.advance(outcome)
                store.flush_if_due()
                if options.fail_fast and any(run.status == "failed" for _, run in finished):
                    observer.note("stopped at the first failure, as fail_fast asks")
                    return


def missing(plan: Plan, store: Store) -> Pending:
    done = store.done()
    seeds = ([s for s in cell.seeds if cell.recipe.run_id(s) not in done] for cell in plan.cells)
    return {cell: left for cell, left in zip(plan.cells, seeds, strict=True) if left}


def _on_ray(pending: Pending, options: Options, runs: int, store: Store) -> Stream:
    with connected(options.ray.address, options.ray.cpus):
        from locant.run.fanout import cluster_cpus
        from locant.run.nodes import ready
        from locant.run.scheduler import Scheduler

        # By the whole grid and not by what is left, so that a resumed run gets the same workers.
        workers = max(cluster_cpus() // runs, 1) if options.workers == "auto" else options.workers
        try:
            # Ray is not safe against an exception at just any moment, so a signal waits its turn.
            kinds, finished = kinds_of(pending), Scheduler(pending, workers).finished()
            prepared = ready((cell.pose(), cell.recipe) for cell in kinds)
            with prepared, uninterrupted() as stops, closing(finished):
                while not stops and (batch := next(finished, None)) is not None:
                    yield batch
        finally:
            store.flush()  # Ray takes a while to stop


def _here(pending: Pending, options: Options) -> Stream:
    for cell, seeds in pending.items():
        recipe = cell.recipe
        instance = cell.pose()
        for seed in seeds:
            yield [(cell, lead(attempt, instance, recipe, seed, options))]
