"""`auto` and `exact` for plants: trials on the whole, on regions, and a proof if it is small."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from locant.instances.errors import InfeasibleError
from locant.instances.model import Array, Data, Instance
from locant.solvers.auto.parameters import ROUNDS
from locant.solvers.auto.planning import questions
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.auto.planning.small import for_a_proof
from locant.solvers.auto.plants.bounding import Bounding
from locant.solvers.auto.plants.choosing import Task
from locant.solvers.auto.plants.parameters import BOUNDING, CHOOSING, PLANTS
from locant.solvers.auto.plants.relaxing import (
    has_large_clusters,
    is_condensed,
    relaxed_by_duals,
)
from locant.solvers.auto.plants.start import first_solution
from locant.solvers.auto.plants.trial import Known, trial
from locant.solvers.auto.proving import prove
from locant.solvers.auto.rounds import is_checkpoint, trial_rounds
from locant.solvers.capacitated import packed_layout
from locant.solvers.capacitated.cost_table import CostTable
from locant.solvers.capacitated.exchanging import exchanged
from locant.solvers.capacitated.open_regions import OpenRegions
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import (
    is_valid,
    placement_of,
    prepare,
    report,
    solution_by_flows,
)
from locant.solvers.capacitated.shares import split_among
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.layout import Layout, Placement, has_tree, needs_tariff
from locant.solvers.core.proof import Found, proving_bound, stated_bound
from locant.solvers.core.solution import Solution
from locant.solvers.core.warming import warm_up_step
from locant.solvers.local import alternation
from locant.solvers.mip import whole_demands


def suits(instance: Instance) -> bool:
    """For limits on loads, on sites. Without a tariff: if clusters are large and demands uneven."""
    if not (instance.capacitated and instance.discrete):
        return False
    if needs_tariff(instance):
        return True
    indexed = instance.points is not None and has_tree(instance.metric, *instance.points.shape)
    uneven = bool(np.ptp(instance.terms.demands)) and instance.balanced is None
    return indexed and uneven and has_large_clusters(instance.n, instance.p)


def solve_plants(
    instance: Instance, context: Context, exact: bool, bound: bool | None, trials: int | None = None
) -> Solution:
    """`exact` gives HiGHS whatever it takes. `bound` is `auto`'s setting."""
    layout = prepare(instance, context)
    best = first_solution(instance, layout, context)
    relaxed = instance.n <= PLANTS.most_relaxed
    apart = exact or (bool(bound) and not relaxed)
    with context.leaving(0.5 if exact else ROUNDS.bound_share if apart else 0.0):
        plan = context.plan(PLANTS.exact_trials if exact else trials, PLANTS.default_trials)
        found = _search(layout, best, plan, relaxed and bound is not False, context)
    if apart:
        found = _proved(layout, found, context, 0 if exact else None)
    if not is_valid(layout, found.bound):
        raise InfeasibleError("proved infeasible: no sites can serve every point within the limits")
    solution = solution_by_flows(instance, layout, found.best)
    if bound is False or not (relaxed or apart):
        return solution
    return replace(solution, lower_bound=stated_bound(layout, found.bound, solution.objective))


def _search(layout: Layout, best: Placement, plan: range, bounded: bool, context: Context) -> Found:
    p, bound = len(best.sites), 0.0
    condensed, whole = is_condensed(layout, p), p <= PLANTS.most_centers or best.cost == math.inf
    splits = p >= PLANTS.least_split[condensed] and best.cost < math.inf
    bounding = Bounding(layout, best, context) if bounded and (condensed or not whole) else None
    if whole:
        with context.leaving(PLANTS.regions_share if splits else 0.0):
            best, bound = _by_trials(layout, best, plan, bounding, context)
    elif bounding:
        bounding.tighten(best, context)
        bound = bounding.bound
    if splits and not _is_done(layout, best, bound, context):
        context.iterations = 0
        context.report_bound(bound)
        best = _by_regions(layout, best, plan, context)
    return Found(best, bound)


def _by_trials(
    layout: Layout, best: Placement, plan: range, bounding: Bounding | None, context: Context
) -> Found:
    known = Known.of(best, bounding.bound if bounding else 0.0)
    pairs, tried = len(layout.point_ids) * len(layout.site_ids), False
    starts: list[Array] = []
    # The first trial goes alone, since the relaxation's dives are the best start for the next.
    for efforts in chain([[0]] if bounding and plan else [], trial_rounds(plan, context)):
        before = context.iterations
        tasks = [Task(effort, False, starts[k :: len(efforts)]) for k, effort in enumerate(efforts)]
        for result in attempts(context, _trial, tasks, (layout, known)):
            context.iterations += 1
            known = known.merged(result, layout.fixed)
            context.report_bound(known.bound)
            if _is_done(layout, known.best, known.bound, context):
                return Found(known.best, known.bound)
        starts = []
        more = context.iterations < len(plan)
        due = bounding and more and (bounding.rising or is_checkpoint(before, context))
        if bounding and (due or not before):
            bounding.tighten(known.best, context)
            count = CHOOSING.dives[efforts[-1]] * more
            with context.leaving(1 - BOUNDING.diving_share):
                starts = bounding.dives(known.best, count, context)
            known = known._replace(bound=max(known.bound, bounding.bound))
        tiny, long = (pairs <= most for most in PLANTS.most_proved)
        if not tried and (tiny or (long and context.iterations >= PLANTS.trials_before_proof)):
            with for_a_proof(context):
                best, bound = _proved(layout, Found(known.best, known.bound), context, PROOF.nodes)
            known, tried = known.merged(Known.of(best, bound), layout.fixed), True
        if _is_done(layout, known.best, known.bound, context):
            break
    return Found(known.best, known.bound)


def _by_regions(layout: Layout, best: Placement, plan: range, context: Context) -> Placement:
    """A pass ends when most centers have been well within a region. Each gets more effort."""
    waiting, done = np.ones(len(layout.site_ids), np.bool_), 0
    with optional(context):
        regions = OpenRegions(layout, best, _improve_region, context)
        for _ in context.iterate(plan):
            r = int(context.rng.integers(*PLANTS.region_centers, endpoint=True))
            waiting[regions.round(waiting, r, min(done, PLANTS.region_effort), context)] = False
            best = regions.best
            if waiting[best.sites].mean() < ROUNDS.pass_ends_at:
                waiting[:], done = True, done + 1
    return best


def _is_done(layout: Layout, best: Placement, bound: float, context: Context) -> bool:
    report(layout, best.cost, context)
    hopeless = not is_valid(layout, bound)
    return hopeless or bound >= proving_bound(layout, best.cost) or context.reached_target()


def _proved(layout: Layout, found: Found, context: Context, nodes: int | None) -> Found:
    """HiGHS gets so many `nodes`: 0 are any number, and with None the relaxation is all."""
    best, bound = found
    if _is_done(layout, best, bound, context):
        return found
    with optional(context):
        best = best if is_valid(layout, best.cost) else best._replace(cost=math.inf)
        bounding = Bounding(layout, best, context, cuts=nodes is None)
        for _ in range(PLANTS.proving_schedules):
            bounding.tighten(best, context, 1.0)
        bound = max(bound, bounding.bound)
        if nodes is not None and bounding.relaxation:
            best, closer = prove(bounding.relaxation, best, context, nodes)
            bound = max(bound, closer)
    return Found(best, bound)


def _trial(shared: tuple[Layout, Known], task: Task, context: Context) -> Known:
    report(shared[0], shared[1].best.cost, context)
    return trial(*shared, task, context)


def _improve_region(layout: Layout, start: Placement, effort: int, context: Context) -> Placement:
    report(layout, start.cost, context)
    return trial(layout, Known.of(start), Task(effort, regional=True), context).best


def warm_up(instance: Instance) -> None:
    _warm_up()
    alternation.warm_up()
    if needs_tariff(instance):
        questions.warm_up(instance)


@warm_up_step()
def _warm_up() -> None:
    packed_layout.warm_up()
    points, demands = np.random.default_rng(0).random((100, 2)), np.linspace(1, 2, 100)
    toy = Data(points=points, demands=demands, capacities=np.array([40]), opening_costs=np.ones(1))
    context = Context(np.random.SeedSequence(0), Budget(iterations=1))
    layout = prepare(instance := toy.pose("cpmp", "euclidean", None), context)
    best = trial(layout, Known.of(first_solution(instance, layout, context)), Task(0), context).best
    placement_of(layout, best.sites, best.positions, best.flows)
    whole_demands.warm_up()
    packing = Packing(layout, context)
    split = split_among(packing.stand(best.sites, best.positions), context)
    exchanged(CostTable(packing, split, context), split.labels, 10, 1, context)
    relaxed_by_duals(packing, context).cut(BOUNDING.first_cutting_steps, 0, math.inf, context)
