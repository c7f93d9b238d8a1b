"""What `auto` and `exact` need of a search, and which search an instance gets."""

from typing import Protocol

from locant.instances.model import Instance
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import Found
from locant.solvers.core.solution import Solution
from locant.solvers.lagrangian.relaxation import Relaxation


class Portfolio(Protocol):
    def warm_up(self, instance: Instance) -> None:
        """Compile or load what this kind of instance needs."""

    def prepare(self, instance: Instance, context: Context) -> Layout: ...

    def gives_bound(self, layout: Layout) -> bool:
        """Whether the search finds a bound on its way."""

    def search(
        self, instance: Instance, layout: Layout, context: Context, trials: int | None = None
    ) -> Found:
        """Improve until the budget or `trials` ends, or the solution is known to be optimal."""

    def relaxation_for(self, layout: Layout, best: Placement, context: Context) -> Relaxation:
        """With the best bound that the time allows."""

    def finish(self, instance: Instance, layout: Layout, best: Placement) -> Solution: ...


def portfolio_for(instance: Instance) -> Portfolio:
    """Each is imported only when it is needed, since HiGHS and SciPy are slow to load."""
    if instance.capacitated:
        from locant.solvers.auto.limited import LimitedPortfolio

        return LimitedPortfolio()
    from locant.solvers.auto.uncapacitated import UncapacitatedPortfolio

    return UncapacitatedPortfolio()
