"""Leading one run from this process, with Ray only if it has more than one worker."""

from collections.abc import Callable

from locant.instances.model import Instance
from locant.plan.options import Options
from locant.plan.recipe import Recipe
from locant.run.connection import connected
from locant.run.outcome import Outcome
from locant.solvers.context import Executor, run_inline

Runner = Callable[[Instance, Recipe, int, Executor], Outcome]


def lead(run: Runner, instance: Instance, recipe: Recipe, seed: int, options: Options) -> Outcome:
    if options.workers == 1:
        return run(instance, recipe, seed, run_inline)
    recipe.method.warm_up(instance)  # compiled once here, and not by every worker
    with connected(options.ray.address, options.ray.cpus):
        from locant.run.fanout import Fanout, cluster_cpus
        from locant.run.nodes import ready

        with ready([(instance, recipe)]):
            fanout = Fanout(cluster_cpus() if options.workers == "auto" else options.workers)
            fanout.warm_up(instance, recipe)
            return fanout.account(run(instance, recipe, seed, fanout))
