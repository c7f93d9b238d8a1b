"""A network as the kernels take it."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.network import Network
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.graph import Arcs, Graph, count_nodes

# Nodes, in a search from every site of a network, above which that is too slow to do often.
MOST_SEARCHED = 3e6


def is_slow(layout: Layout, p: int) -> bool:
    graph = layout.space.graph
    return bool(graph and count_nodes(graph) * len(layout.site_ids) / p > MOST_SEARCHED)


def graph_of(network: Network) -> Graph:
    """With no points and no sites yet."""
    inward = Arcs(_indices(network.start), _indices(network.tail), frozen(network.cost))
    return new_graph(inward, turned(inward), network.longest)


def new_graph(inward: Arcs, outward: Arcs, longest: float) -> Graph:
    none = _indices(np.empty(0))
    return Graph(inward, outward, _indices(np.zeros(len(inward.start))), none, none, longest)


def turned(arcs: Arcs) -> Arcs:
    """The same arcs, listed by their other ends."""
    from scipy.sparse import csr_array

    indices = (own.astype(np.int32) for own in (arcs.node, arcs.start))
    other = csr_array((arcs.cost, *indices), (len(arcs.start) - 1,) * 2).tocsc()
    return Arcs(_indices(other.indptr), _indices(other.indices), frozen(other.data))


def links_of(graph: Graph) -> Arcs:
    """Each node's neighbours in either direction, with no costs."""
    from scipy.sparse import csr_array

    shape = (len(graph.first_point) - 1,) * 2
    one, other = (
        csr_array((np.ones(len(own.node), np.bool_), *map(np.int32, own[1::-1])), shape)
        for own in (graph.inward, graph.outward)
    )
    both = one + other
    return Arcs(_indices(both.indptr), _indices(both.indices), frozen(np.empty(0)))


def with_spurs(graph: Graph, nodes: Array, lengths: Array) -> Graph:
    """With a new last node for each of the `nodes`, which ascend, joined to it both ways."""
    arcs, count = graph.inward, count_nodes(graph)
    places, added = arcs.start[nodes + 1].astype(int), np.bincount(nodes, minlength=count)
    sizes = np.concatenate([[0], np.diff(arcs.start) + added, np.ones(len(nodes))])
    others = np.append(np.insert(arcs.node, places, count + np.arange(len(nodes))), nodes)
    costs = np.append(np.insert(arcs.cost, places, lengths), lengths)
    inward = Arcs(_indices(np.cumsum(sizes)), _indices(others), frozen(costs))
    return new_graph(inward, turned(inward), graph.longest + 2 * lengths.max(initial=0.0))


def with_points(graph: Graph, nodes: Array) -> Graph:
    """The `nodes` ascend."""
    first = np.cumsum(np.bincount(nodes + 1, minlength=len(graph.first_point)))
    return graph._replace(first_point=_indices(first), point_node=_indices(nodes))


def with_sites(graph: Graph, nodes: Array) -> Graph:
    return graph._replace(site_node=_indices(nodes))


def _indices(values: Array) -> Array:
    return frozen(values.astype(np.uint32))
