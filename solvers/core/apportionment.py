"""Sharing centers among independent parts, by dynamic programming."""

from collections.abc import Mapping, Sequence

import numpy as np


class Apportionment:
    """For every total of centers, the cheapest way to take one known count from each part.

    `costs[i][j]` is the cost of part i with j centers.
    """

    def __init__(self, costs: Sequence[Mapping[int, float]]) -> None:
        self.least = sum(map(min, costs))
        self.cost = np.zeros(1)  # of the totals from `least` on; infinite where there is no way
        self._fewest, self._choices = [min(known) for known in costs], []
        for known, fewest in zip(costs, self._fewest, strict=True):
            best = np.full(len(self.cost) + max(known) - fewest, np.inf)
            choice = np.zeros(len(best), np.int32)
            for count, cost in sorted(known.items()):
                window = slice(count - fewest, count - fewest + len(self.cost))
                choice[window][self.cost + cost < best[window]] = count - fewest
                np.minimum(best[window], self.cost + cost, out=best[window])
            self.cost = best
            self._choices.append(choice)

    @property
    def most(self) -> int:
        return self.least + len(self.cost) - 1

    def counts(self, total: int) -> list[int]:
        """Each part's number of centers."""
        counts, extra = [], total - self.least
        for fewest, choice in zip(self._fewest[::-1], self._choices[::-1], strict=True):
            counts.append(fewest + int(choice[extra]))
            extra -= int(choice[extra])
        return counts[::-1]
