"""A solution in the numbering of an input of which some rows were left out."""

from dataclasses import replace

import numpy as np

from locant.instances.readers.source import Labels
from locant.solvers.core.solution import Solution

LEFT_OUT = -1


def by_input_rows(solution: Solution, labels: Labels) -> Solution:
    if (kept := labels.points.kept) is not None:
        every = np.full(len(kept) + len(labels.points.left_out), LEFT_OUT)
        every[kept] = solution.labels
        flows = solution.flows and solution.flows._replace(point=kept[solution.flows.point])
        solution = replace(solution, labels=every, flows=flows)
    if (kept := labels.sites.kept) is not None and solution.center_index is not None:
        curve = tuple(one._replace(center_index=kept[one.center_index]) for one in solution.curve)
        solution = replace(solution, center_index=kept[solution.center_index], curve=curve)
    return solution
