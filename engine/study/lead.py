"""Leading one run from this process, with Ray only if it has more than one worker."""

import time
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
    with connected(options.ray):  # which imports Ray without harm to the caller
        from locant.cluster.fanout import Fanout
        from locant.cluster.nodes import STEP_SECONDS, nodes_of

        with nodes_of(options.ray) as nodes:
            nodes.begin([(instance, spec)])
            nodes.wanted, said = 1 if options.workers == "auto" else options.workers, False
            while not ((is_settled := nodes.is_settled()) and nodes.usable()):
                if is_settled and not said:
                    said = True
                    note(NO_CORES)
                time.sleep(STEP_SECONDS)
            workers = nodes.capacity().cores if options.workers == "auto" else options.workers
            workers = max(min(workers, options.ray.max_cpus or workers), 1)
            fanout = Fanout(workers, nodes.post, nodes.luggage, nodes.roster)
            fanout.warm_up(instance, spec, nodes.data.reference(instance))
            return fanout.account(run(instance, spec, seed, fanout, threads))
