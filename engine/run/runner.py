"""Doing one run, in whichever process calls for it."""

import platform
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from locant.instances.errors import InfeasibleError, InputError, NotFoundError
from locant.instances.memory import out_of_memory
from locant.instances.model import Instance
from locant.instances.model.evaluation import InvalidSolutionError
from locant.instances.model.feasibility import check_feasibility
from locant.plan.methods import is_builtin
from locant.plan.run_spec import RunSpec
from locant.run.check import TOLERANCE, check_with_costs
from locant.run.flat_opening import with_constant, without_constant
from locant.run.input_file import INPUTS
from locant.run.isolation import isolated
from locant.run.live import shown
from locant.run.machine import this_machine
from locant.run.memory_limit import OverBudgetError, RunDiedError, within
from locant.run.outcome import Outcome
from locant.run.output import traceback_of
from locant.run.peak_memory import PeakMemory
from locant.run.processor_time import processor_clock
from locant.solvers.core.context import Context
from locant.solvers.core.jobs import Executor, run_inline
from locant.solvers.core.threads import working_on
from locant.solvers.core.tracing import by_iteration, whole_trace
from locant.store.schema import OUT_OF_MEMORY

Moment = TypeVar("Moment")  # iterations or seconds

LATE_SHARE, LATE_SECONDS = 0.1, 0.2  # a run that passes its budget by more than both says so


def perform(
    instance: Instance, spec: RunSpec, seed: int, executor: Executor, threads: int = 1
) -> Outcome:
    """Solve and check. Whatever the solver or the check raises goes to the caller.

    The caller has warmed the method up, or compiling counts as solving. A user's solver gets
    float64 and one thread, since nothing says that it is safe on more.
    """
    method, settings = spec.method, spec.built_settings
    check_feasibility(instance)
    initial = spec.initial_centers(instance)
    if not is_builtin(spec.target):
        instance, threads = instance.in_double, 1
    given, instance = INPUTS.of(instance, spec), method.with_its_costs(instance)
    asked, constant = without_constant(instance)
    with working_on(threads) as team:
        executor = team if team and executor is run_inline else executor
        clock = processor_clock(children=not is_builtin(spec.target), living=executor is run_inline)
        cpu_before = clock()
        context = Context(np.random.SeedSequence(seed), spec.budget, executor, asked, initial)
        context.threads, context.input = team, given
        with context.adding(constant), shown(context):
            answer = with_constant(method.solve(asked, settings, context), constant)
        seconds, cpu_seconds = context.seconds, clock() - cpu_before
        stop_reason = context.stop_reason()
    trace = whole_trace(context)
    solution, costs = check_with_costs(instance, answer, method.chooses_p(settings))
    return Outcome(
        seed,
        "ok",
        solution=solution,
        costs=costs,
        trace=_ending_at(solution.objective, seconds, trace),
        progress=by_iteration(_ending_at(solution.objective, context.iterations, context.progress)),
        stop_reason=stop_reason,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        iterations=context.iterations,
        node=platform.node(),
        remark=_lateness(spec, seconds, context.trace),
        threads=threads,
        records=context.records or None,
        operators=context.ledger.counts,
    )


def perform_within_budget(
    instance: Instance, spec: RunSpec, seed: int, executor: Executor, threads: int = 1
) -> Outcome:
    """As `perform`, under any limit on memory."""
    work = partial(perform, instance, spec, seed, executor, threads)
    return _measured(instance, spec, work, reset=False) if spec.budget.memory else work()


def attempt(
    instance: Instance,
    spec: RunSpec,
    seed: int,
    executor: Executor = run_inline,
    threads: int = 1,
    in_worker: bool = False,
) -> Outcome:
    """For a run that is stored: it is measured, and one that raises gives an outcome too."""
    started, work = time.time(), partial(_caught, instance, spec, seed, executor, threads)
    try:
        outcome = _measured(instance, spec, work, in_worker, in_worker or executor is run_inline)
    except OverBudgetError as error:
        outcome = Outcome(seed, OUT_OF_MEMORY, str(error), stop_reason="memory")
        outcome.peak_memory, outcome.seconds = error.peak, error.seconds
    except RunDiedError as error:
        outcome = Outcome(seed, error=str(error))
    outcome.started, outcome.node, outcome.machine = started, platform.node(), this_machine()
    return outcome


def _measured(
    instance: Instance,
    spec: RunSpec,
    work: Callable[[], Outcome],
    reset: bool,
    children: bool = True,
) -> Outcome:
    """The `children` of a process that has started Ray are no part of its run."""
    limit = spec.budget.memory

    def gauged() -> Outcome:
        with PeakMemory(reset or bool(limit), children and not is_builtin(spec.target)) as peak:
            outcome = work()
        outcome.peak_memory = peak.bytes
        return outcome

    INPUTS.prepare(instance, spec)
    return within(int(limit), gauged) if limit else gauged()


def _caught(
    instance: Instance, spec: RunSpec, seed: int, executor: Executor, threads: int
) -> Outcome:
    try:
        with nullcontext() if is_builtin(spec.target) else isolated():
            outcome = perform(instance, spec, seed, executor, threads)
        outcome.costs = None  # they are not stored, and a batch holds many outcomes
        return outcome
    except InfeasibleError as error:
        return Outcome(seed, "infeasible", str(error))
    except (Exception, SystemExit) as error:
        return Outcome(seed, error=describe(error), log=traceback_of(error))


def describe(error: BaseException) -> str:
    """One line: what went wrong, and where."""
    error = getattr(error, "cause", None) or error  # Ray wraps what a task raises
    if isinstance(error, InputError | NotFoundError | InvalidSolutionError):
        return str(error)
    if isinstance(error, MemoryError):
        return out_of_memory(error)
    text = f"{type(error).__name__}: {error}".strip().splitlines()[0]
    frames = traceback.extract_tb(error.__traceback__)
    return f"{text} ({Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else text


def is_late(budget: float | None, seconds: float) -> bool:
    return budget is not None and seconds > budget + max(LATE_SHARE * budget, LATE_SECONDS)


def _lateness(spec: RunSpec, seconds: float, trace: list[tuple[float, float]]) -> str | None:
    """It gives the cause only where that is known: a user's solver may be late for any reason."""
    budget = spec.budget.seconds
    if budget is None or not is_late(budget, seconds):
        return None
    remark = f"the run took {seconds:.3g} s on a budget of {budget:g} s"
    if not is_builtin(spec.target) or (trace and trace[0][0] < min(budget, seconds / 2)):
        return remark
    return f"{remark}: a first solution takes one pass over the data, and that took longer"


def _ending_at(
    objective: float, end: Moment, trace: list[tuple[Moment, float]]
) -> list[tuple[Moment, float]]:
    """The trace down to the checked objective, reached when the solver first came that low."""
    count = sum(cost > objective * (1 + 1e-3 * TOLERANCE) for _, cost in trace)
    return [*trace[:count], (trace[count][0] if count < len(trace) else end, objective)]
