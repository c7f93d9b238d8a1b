"""GL: multistart of the original greedy heuristic, with local search.

Kazakovtsev and Antamoshkin, "Greedy Heuristic Method for Location Problems": steps 4 to 7 of
Algorithm 3, from GH's random centers. They stay on their points, and each one that might close is
judged by a location-allocation run without it (Algorithm 4). With `fitness=direct` it is judged by
the cost of the others where they stand, which takes no run. An iteration is a start.
"""

from dataclasses import dataclass, field
from typing import Literal

from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.multistart import multistart
from locant.solvers.core.settings import STORED_IF_SET
from locant.solvers.greedy.elimination import reduced, reduced_by_trials
from locant.solvers.local.alternation import alternation
from locant.solvers.methods.kazakovtsev import gh
from locant.solvers.methods.kazakovtsev.family import greedy_method


@dataclass(frozen=True)
class Settings(gh.StartSettings):
    fitness: Literal["ala", "direct"] | None = field(  # None: ala
        default=None, metadata=STORED_IF_SET
    )


def search(layout: Layout, settings: Settings, context: Context) -> Placement:
    return multistart(_start, settings, layout, context.plan(settings.starts, default=10), context)


def _start(layout: Layout, settings: Settings, context: Context) -> Placement:
    genes = gh.first_genes(layout, settings, context)
    if settings.fitness == "direct":
        genes = reduced(layout, genes, settings.alpha, context, relocates=False)
    else:
        genes = reduced_by_trials(layout, genes, settings.alpha, context)
    return alternation(layout, *genes, context)


METHOD = greedy_method(search, Settings, "greedy elimination, judged by local search")
