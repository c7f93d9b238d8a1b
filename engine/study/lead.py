"""Leading one run from this process, with Ray only if it has more than one worker."""

from collections.abc import Callable

from locant.cluster.connection import connected
from locant.instances.model import Instance
from locant.plan.options import Options
from locant.plan.run_spec import RunSpec
from locant.run.outcome import Outcome
from locant.solvers.core.jobs import Executor, run_inline
from locant.solvers.core.threads import own_cores

Runner = Callable[[Instance, RunSpec, int, Executor, int], Outcome]

NO_CORES = "waiting for a node with CPUs to join: the Ray cluster has none"


def lead(
    run: Runner,
    instance: Instance,
    spec: RunSpec,
    seed: int,
    options: Options,
    note: Callable[[str], None] = lambda message: None,
) -> Outcome:
    """The caller has warmed the method up: it is then compiled once, and not by every worker."""
    options = options.under(spec.budget)
    threads = own_cores() if options.threads == "auto" else options.threads
    if options.workers == 1:
        return run(instance, spec, seed, run_inline, threads)
    with connected(options.ray):
        from locant.cluster.capacity import capacity
        from locant.cluster.fanout import Fanout
        from locant.cluster.nodes import ready
        from locant.cluster.object_store import StoredData

        stored = StoredData()
        if not capacity().cores:
            note(NO_CORES)
        with ready([(instance, spec)], stored):
            workers = max(capacity().cores, 1) if options.workers == "auto" else options.workers
            fanout = Fanout(min(workers, options.ray.max_cpus or workers))
            fanout.warm_up(instance, spec, stored.reference(instance))
            return fanout.account(run(instance, spec, seed, fanout, threads))
