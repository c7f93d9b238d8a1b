"""What a worker does with a batch of runs."""

import faulthandler
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import ray

import locant
from locant.instances.model import Data, Instance
from locant.plan.recipe import Recipe
from locant.run.fanout import Fanout, enter_worker
from locant.run.outcome import Outcome
from locant.run.runner import attempt
from locant.solvers.context import run_inline

HAND_BACK_SECONDS = 0.4  # a batch that takes this long returns what it has, to be stored
GRACE_SECONDS = 10


def patience(recipe: Recipe) -> float | None:
    """The seconds after which a run counts as hung. Without a time budget there is no telling."""
    return recipe.budget.seconds and 2 * recipe.budget.seconds + GRACE_SECONDS


@ray.remote(max_retries=0)
def run_batch(
    data: Data, work: list[tuple[Recipe, int]], workers: int, version: str
) -> tuple[list[Outcome], list[float]]:
    """The outcomes of the first runs of `work`, at least one, and how long each took in all."""
    node, outcomes, lengths = enter_worker(), [], []
    if version != locant.__version__:
        raise RuntimeError(f"the node {node} has locant {locant.__version__}, not {version}")
    posed, ends = None, time.perf_counter() + HAND_BACK_SECONDS
    for recipe, seed in work:
        if recipe is not posed:
            instance, posed = recipe.pose(data), recipe
            recipe.method.warm_up(instance)
        started = time.perf_counter()
        outcome = _run(instance, recipe, seed, workers)
        outcome.node, outcome.tasks = node, outcome.tasks + 1
        outcomes.append(outcome)
        lengths.append(time.perf_counter() - started)
        if time.perf_counter() > ends:
            break
    return outcomes, lengths


def _run(instance: Instance, recipe: Recipe, seed: int, workers: int) -> Outcome:
    fanout = Fanout(workers) if workers > 1 else None
    if fanout:
        fanout.warm_up(instance, recipe)
    with _ended_after(patience(recipe)):
        outcome = attempt(instance, recipe, seed, fanout or run_inline)
    return fanout.account(outcome) if fanout else outcome


@contextmanager
def _ended_after(seconds: float | None) -> Iterator[None]:
    """End this process if the block takes too long. That works on compiled loops too."""
    if seconds is None:
        yield
        return
    with open(os.devnull, "w") as nowhere:
        faulthandler.dump_traceback_later(min(seconds, 1e8), exit=True, file=nowhere)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
