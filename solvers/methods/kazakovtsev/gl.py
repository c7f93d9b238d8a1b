"""GL: multistart of the original greedy heuristic, with local search.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems". It is GH, but the
centers stay on their points until only p are left.
"""

from functools import partial

from locant.solvers.methods.kazakovtsev import gh
from locant.solvers.methods.kazakovtsev.family import greedy_method

METHOD = greedy_method(
    partial(gh.search, relocates=False), gh.Settings, "the original greedy heuristic, then ALT"
)
