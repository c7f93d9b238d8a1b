"""OR-Library's p-median graphs: `n edges p`, then `i j cost` for each undirected edge."""

import numpy as np

from locant.instances.errors import InputError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model import Array, Data
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers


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
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    numbers = Numbers(text)
    n, count, p = numbers.counts("n", "edges", "p")
    edges = numbers.table(count, 3, "edges", unsigned=(2,))
    numbers.finish(f"{count} edges")
    ends = np.sort(edges[:, :2], axis=1).astype(np.int64) - 1
    if len(wrong := np.flatnonzero((ends[:, 0] < 0) | (ends[:, 1] >= n))):
        raise numbers.error(3 * (wrong[0] + 1), f"an edge must join nodes from 1 to {n}")
    if n > 2 * count + 1:
        raise InputError(f"the graph is disconnected: {count} edges cannot join {n} nodes")

    require_room(f"the paths between {n:,} nodes", n * n, "costs", MOST_COSTS)
    last = count - 1 - np.unique((ends[:, 0] * n + ends[:, 1])[::-1], return_index=True)[1]
    graph = csr_array((edges[last, 2], tuple(ends[last].T.astype(np.int32))), shape=(n, n))
    parts, part = connected_components(graph, directed=False)
    if parts > 1:
        stranded = np.flatnonzero(part != part[0])[0] + 1
        raise InputError(f"the graph is disconnected: no path joins nodes 1 and {stranded}")
    return Source(Data(costs=dijkstra(graph, directed=False)), p=p)
