"""The benchmark formats with opening costs. Their costs are totals, which no demand multiplies."""

import re

from locant.instances.model import Data
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers

_OPEN_CAPACITY = "capacity"  # in place of the number, in files that are solved for several


def looks_like_orlib(text: str, m: int, n: int) -> bool:
    """Points in the plane have two numbers on every line, and this has one demand on a line."""
    lines = [line for line in text.lstrip().split("\n", m + 3)[: m + 3] if line.strip()]
    return n > 0 and any(len(line.split()) != 2 for line in lines[m + 1 :])


def looks_like_single_source(text: str, m: int, n: int) -> bool:
    """It has as many numbers as OR-Library's, on other lines."""
    widths = [len(line.split()) for line in text.lstrip().split("\n", 5)[1:5]]
    return widths == [m, m, n, m] and (m, n) != (2, 2) and len(text.split()) == (m + 1) * (n + 2)


def looks_like_ufllib(first_lines: list[str]) -> bool:
    """Without the line `FILE:`, the third number 0 tells it from a graph, whose p that would be."""
    head = re.match(r"(FILE:.*\n)?\s*(\d+)\s+(\d+)\s+0\s*\n\s*1\s(.*)", "\n".join(first_lines))
    return head is not None and bool(head[1] or 2 < int(head[3]) == len(head[4].split()) - 1)


def read_orlib(text: str) -> Source:
    """`m n`; `capacity opening_cost` for each site; each point's demand and its m costs."""
    numbers = Numbers(text.replace(_OPEN_CAPACITY, "0"))
    m, n = numbers.counts("sites", "points")
    capacities, opening = numbers.table(m, 2, "sites", unsigned=(0, 1)).T
    rows = numbers.table(n, m + 1, "points", unsigned=tuple(range(m + 1)))
    numbers.finish(f"{n} points")
    limits = capacities if capacities.any() else None
    return Source(
        Data(costs=rows[:, 1:], demands=rows[:, 0], capacities=limits, opening_costs=opening)
    )


def read_single_source(text: str) -> Source:
    """`m n`; m capacities; m opening costs; n demands; then each point's m costs."""
    numbers = Numbers(text)
    m, n = numbers.counts("sites", "points")
    capacities, opening, demands = (
        numbers.table(count, 1, what, unsigned=(0,))[:, 0]
        for count, what in ((m, "capacities"), (m, "opening costs"), (n, "demands"))
    )
    costs = numbers.table(n, m, "points", unsigned=tuple(range(m)))
    numbers.finish(f"{n} points")
    return Source(
        Data(costs=costs, demands=demands, capacities=capacities, opening_costs=opening), "cpmp"
    )


def read_ufllib(text: str) -> Source:
    """`FILE: name`; `m n 0`; for each site its number, its opening cost and its n costs."""
    numbers = Numbers(re.sub(r"FILE:.*", "", text, count=1))
    m, n, _ = numbers.counts("sites", "points", "0")
    rows = numbers.table(m, n + 2, "sites", unsigned=tuple(range(n + 2)))
    numbers.finish(f"{m} sites")
    return Source(Data(costs=rows[:, 2:].T, opening_costs=rows[:, 1]))
