"""OR-Library's p-median graphs: `n edges p`, then `i j cost` for each undirected edge."""

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers

# Nodes of the largest graph whose matrix release 0.1.0 could hold. Up to it, ids follow the matrix.
MOST_BY_MATRIX = 22_360


def looks_like_graph(values: Array) -> bool:
    """Whether rows of three numbers are a header and its edges, rather than points in space."""
    n, edges = values[:2]
    ends = np.concatenate([values[3::3], values[4::3]])
    whole = np.concatenate([values[:3], ends])
    if (whole != np.floor(whole)).any() or n < 1 or edges < 0:
        return False
    return bool(len(values) == 3 * (edges + 1) or ((ends >= 1) & (ends <= n)).all())


def read_graph(text: str) -> Source:
    """Costs are shortest paths. Of duplicate edges the last counts, as the optima assume."""
    from locant.instances.model.graphs import Arcs, data_on

    numbers = Numbers(text)
    n, count, p = numbers.counts("n", "edges", "p")
    edges = numbers.table(count, 3, "edges", unsigned=(2,))
    numbers.finish(f"{count} edges")
    ends = np.sort(edges[:, :2], axis=1).astype(np.int64) - 1
    if len(wrong := np.flatnonzero((ends[:, 0] < 0) | (ends[:, 1] >= n))):
        raise numbers.error(3 * (wrong[0] + 1), f"an edge must join nodes from 1 to {n}")
    if n > 2 * count + 1:
        raise InputError(f"the graph is disconnected: {count} edges cannot join {n} nodes")

    last = count - 1 - np.unique((ends[:, 0] * n + ends[:, 1])[::-1], return_index=True)[1]
    (one, other), cost = ends[last].T, edges[last, 2]
    arcs = Arcs(n, one, other, cost).plus(other, one, cost)
    if (part := arcs.parts()).any():
        stranded = np.flatnonzero(part != part[0])[0] + 1
        raise InputError(f"the graph is disconnected: no path joins nodes 1 and {stranded}")
    return Source(data_on(arcs, np.arange(n), None, hashed=n > MOST_BY_MATRIX), p=p)
