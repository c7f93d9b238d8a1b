"""What an answer would cost without some of its centers, if the others stayed where they are."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locant.export.answer import Answer
from locant.instances.model import Array, Instance
from locant.instances.model.distances import distances_to_others, nearest_centers
from locant.instances.model.evaluation import UNSERVED, objective_of, point_costs
from locant.instances.model.problems import LONGEST_DISTANCE, TOTAL_DISTANCE, find_problem


class Closing(NamedTuple):
    """(p,) each. No opening cost is saved in them."""

    added: Array  # to the total or the longest distance, or to the weight that is not covered
    stranded: Array  # the points that must be served, and no longer could be


def closing_each(answer: Answer) -> Closing | None:
    """None where it is not cheap to know: limits on loads would need a new allocation."""
    instance, solution, p = answer.instance, answer.solution, len(answer.is_fixed)
    if instance.capacitated or p == 1:
        return None
    labels, served = solution.labels.clip(0), answer.served
    second = distances_to_others(instance, solution.centers, solution.center_index, labels)
    if second is None:
        return None
    first, weights = point_costs(instance, solution), instance.point_weights
    objective, price = find_problem(instance.problem).objective, instance.unserved_cost
    lost = served & ~_is_served(instance, second)
    added = np.zeros(instance.n) if price is None else price[0] * weights * lost
    longer = np.zeros(p)
    if objective == TOTAL_DISTANCE:
        added += weights * (np.where(lost, first * (price is None), second) - first)
    elif objective == LONGEST_DISTANCE:
        np.maximum.at(longer, labels, np.where(served & ~lost, second - first.max(), 0.0))
    else:
        radius = instance.farthest(instance.radius)
        added += weights * ((first <= radius) & (lost | (second > radius)))
    added = np.bincount(labels, added * served, p) + longer * answer.labels.stretch
    return Closing(added, np.bincount(labels, lost & instance.serves_all, p).astype(np.int64))


def fixed_alone(answer: Answer) -> Answer | None:
    """Each point at its nearest fixed center, whatever the limits. None unless some are new.

    A point that must be served and cannot be is left unserved, at no cost.
    """
    fixed, solution, instance = answer.is_fixed, answer.solution, answer.instance
    if fixed.all() or not fixed.any():
        return None
    centers, index = (
        o if o is None else o[fixed] for o in (solution.centers, solution.center_index)
    )
    labels = nearest_centers(instance, centers, index)
    alone = replace(solution, labels=labels, centers=centers, center_index=index, lower_bound=None)
    served = _is_served(instance, point_costs(instance, alone))
    alone = replace(alone, labels=np.where(served, labels, UNSERVED))
    return replace(answer, solution=replace(alone, objective=objective_of(instance, alone)))


def _is_served(instance: Instance, costs: Array) -> Array:
    farthest = instance.farthest(instance.max_distance)
    by_total = find_problem(instance.problem).objective == TOTAL_DISTANCE
    if by_total and instance.unserved_cost is not None:
        farthest = min(farthest, instance.unserved_cost[0])
    return costs <= farthest
