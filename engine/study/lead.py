"""Leading one run from this process, with Ray only if it has more than one worker."""

from collections.abc import Callable

from locant.cluster.connection import connected
from locant.instances.model import Instance
from locant.plan.options import Options
from locant.plan.run_spec import RunSpec
from locant.run.outcome import Outcome
from locant.solvers.core.context import Executor, run_inline
from locant.solvers.core.threads import own_cores

Runner = Callable[[Instance, RunSpec, int, Executor, int], Outcome]


def lead(run: Runner, instance: Instance, spec: RunSpec, seed: int, options: Options) -> Outcome:
    """The caller has warmed the method up: it is then compiled once, and not by every worker."""
    threads = own_cores() if options.threads == "auto" else options.threads
    if options.workers == 1:
        return run(instance, spec, seed, run_inline, threads)
    with connected(options.ray.address, options.ray.cpus):
        from locant.cluster.fanout import Fanout, cluster_cpus
        from locant.cluster.nodes import ready
        from locant.cluster.object_store import StoredData

        stored = StoredData()
        with ready([(instance, spec)], stored):
            fanout = Fanout(cluster_cpus() if options.workers == "auto" else options.workers)
            fanout.warm_up(instance, spec, stored.reference(instance))
            return fanout.account(run(instance, spec, seed, fanout, threads))
