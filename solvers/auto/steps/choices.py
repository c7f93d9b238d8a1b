"""What trials of capacitated facility location hand on: choices of sites, and their solutions.

Sites are chosen as if demands could split, since few points then are. The best choices are then
made whole.
"""

from collections.abc import Sequence
from typing import NamedTuple

from locant.instances.model import Array
from locant.solvers.auto.state import POOL, State
from locant.solvers.auto.steps.site_search import Choice, choice_of
from locant.solvers.capacitated.flow_solutions import without_idle
from locant.solvers.core.layout import Placement

WAITING = 200  # the most choices that wait to be made whole
ROUNDING_SHARE = 0.3  # of the time, which choosing leaves for that


class Known(NamedTuple):
    fixed: int
    solutions: Sequence[Placement] = ()  # the best first, each with other sites
    waiting: dict[Choice, float] = {}  # noqa: RUF012  # choices, by their costs if demands split
    settled: dict[Choice, bool] = {}  # noqa: RUF012  # and whether they can give nothing better
    reduced: Array | None = None  # (m,) the sites' reduced costs in the closest relaxation
    bound: float = 0.0  # of that one
    starts: Sequence[Array] = ()  # from dives on the whole, for the next round to share

    def merged(self, other: "Known") -> "Known":
        ranked = sorted([*self.solutions, *other.solutions], key=lambda one: one.cost)
        distinct: dict[Choice, Placement] = {}
        for one in ranked:
            distinct.setdefault(choice_of(one.sites, self.fixed), one)
        settled = self.settled | other.settled | {k: v for k, v in self.settled.items() if v}
        costs = self.waiting | other.waiting
        hopeful = [one for one in costs if costs[one] < ranked[0].cost and one not in settled]
        waiting = {one: costs[one] for one in sorted(hopeful, key=costs.__getitem__)[:WAITING]}
        closer = other if other.bound > self.bound or self.reduced is None else self
        solutions = [*distinct.values()][:POOL]
        return Known(self.fixed, solutions, waiting, settled, closer.reduced, closer.bound)


def learn(state: State, **news: object) -> Known:
    """Add the best solution and some fields of `Known` to the state's memory, and return that."""
    fixed = state.layout.fixed
    known = (state.memory or Known(fixed)).merged(Known(fixed, [state.best]))
    state.memory = known.merged(Known(fixed, **news)) if news else known  # type: ignore[arg-type]
    return state.memory


def learn_whole(
    state: State, choice: Choice, found: Placement | None, settled: bool | None
) -> None:
    """Of a choice that has been made whole. Where `settled` is None, it goes on waiting."""
    solutions = [without_idle(state.layout, found)] if found and found.cost < float("inf") else []
    learn(state, solutions=solutions, settled={} if settled is None else {choice: settled})
    for one in solutions:
        state.offer(one)


def starts_of(state: State) -> list[Array]:
    """This trial's share of the dives on the whole, and those of its own."""
    if "starts" not in state.scratch:
        turn, width = state.scratch.get("turn", (0, 1))
        state.scratch["starts"] = [*state.memory.starts[turn::width]] if state.memory else []
    starts: list[Array] = state.scratch["starts"]
    return starts
