"""Laying an instance out for a run: what its budget allows to be built, and what is kept back."""

import time

import numpy as np

from locant.instances.model import Instance
from locant.solvers.core.blocks import embedded_cloud, is_wide, seconds_of_a_pass
from locant.solvers.core.clock import amounts, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import costs_of, nearest_sites, priced
from locant.solvers.core.laying_out import lay_out, needs_cost_function
from locant.solvers.core.layout import Layout
from locant.solvers.core.matrices import as_matrix, with_shortlist
from locant.solvers.kernels.centers import new_centers, search_for, search_work_of

UNNOTICED = 0.03  # seconds: no time is kept back for a step as short as this
SHORT_PASS = 2_000_000  # work; such a pass is not timed
PROBE_SECONDS = 0.01
PATH_SECONDS = 1e-7  # for each arc, in a search from all the centers
# For each point: embedding it and putting the answer together; building the tree; and a distance.
POINT_SECONDS, TREE_SECONDS, DISTANCE_SECONDS = 1.2e-7, 3e-7, 1.5e-9
HURRIED = 2.5  # with less time than so many trees take, given centers get none
MATRIX_SHARE = 0.5  # of the time: building a matrix costs as much as trying every site once
SHORTLIST_SHARE = 0.15


def prepare(
    instance: Instance, context: Context, tabulated: bool = False, shortlisted: bool = False
) -> Layout:
    """The layout, with a matrix and its shortlist if they are wanted and there is time for them."""
    started = time.perf_counter()
    tree, scan = _laying_seconds(instance)
    hurried = context.initial is not None and scan < tree and seconds_left(context) < HURRIED * tree
    layout = lay_out(instance, indexed=not hurried)
    if instance.any_p and instance.discrete:
        layout = layout._replace(p=max(layout.fixed, 1))
    # Laying out reads and sorts the data, as do the longest steps that cannot look at the clock.
    reading = time.perf_counter() - started
    context.reserve(max(reading / 2 - UNNOTICED, 0.0))
    if tabulated:
        layout = with_matrix(layout, context)
    if shortlisted:
        with optional(context), context.leaving(1 - SHORTLIST_SHARE):
            layout = with_shortlist(layout, context)
    if context.timed and not context.expired() and not instance.capacitated:
        layout = layout._replace(pass_seconds=_time_a_pass(layout, reading, context))
    covers = instance.any_p or instance.max_distance is not None or instance.problem == "pcenter"
    if instance.is_sparse or (covers and instance.discrete and layout.space.points.size):
        layout = layout._replace(nearest=nearest_sites(layout, None))
    if needs_cost_function(instance) and instance.problem in ("pmedian", "maxcover"):
        layout = priced(layout, costs_of(instance, layout))
    return layout


def first_pass_seconds(instance: Instance) -> float:
    """About how long it takes to lay coordinates out, and to give each point its nearest center."""
    assert instance.points is not None
    return min(_laying_seconds(instance)) + POINT_SECONDS * instance.n


def _laying_seconds(instance: Instance) -> tuple[float, float]:
    """For building a tree; and what a pass takes longer without one."""
    if instance.points is None or instance.any_p or instance.capacitated:
        return 0.0, np.inf
    n, d = instance.points.shape
    return TREE_SECONDS * n, DISTANCE_SECONDS * n * instance.p * (2 + d) / 4


def with_matrix(layout: Layout, context: Context) -> Layout:
    with optional(context), context.leaving(1 - MATRIX_SHARE):
        layout = as_matrix(layout, context)
    return layout


def _time_a_pass(layout: Layout, reading: float, context: Context) -> float:
    """From a few of the points, with centers on evenly spaced sites."""
    space, n = layout.space, len(layout.point_ids)
    d = space.points.shape[1]
    if space.graph:
        return PATH_SECONDS * len(space.graph.inward.node)
    if is_wide(n, layout.p, d):
        cloud = embedded_cloud(space.metric, space.points)
        return 1.1 * seconds_of_a_pass(cloud, layout.p, context) + reading / 2
    if n * search_work_of(space, layout.p) < SHORT_PASS:
        return 0.0
    sites = np.arange(layout.p) * len(space.sites) // layout.p
    centers, rng = new_centers(space, sites, space.sites[sites]), np.random.default_rng(0)
    search_for(space, centers, sites[:0], True)
    started, done, sizes = time.perf_counter(), 0, amounts(1, 256)
    while (spent := time.perf_counter() - started) < PROBE_SECONDS:
        points = (rng.integers(n) + np.arange(next(sizes))) % n
        search_for(space, centers, points, False)
        done += len(points)
    return 1.1 * spent * n / max(done, 1) + reading / 2
