"""A network as the kernels take it."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.network import Network
from locant.solvers.core.embedding import frozen
from locant.solvers.kernels.graph import Arcs, Graph


def graph_of(network: Network) -> Graph:
    """With no points and no sites yet."""
    sides = (network.backwards, network.backwards.T.tocsr())
    arcs = [Arcs(_indices(own.indptr), _indices(own.indices), frozen(own.data)) for own in sides]
    none = _indices(np.empty(0))
    return Graph(
        arcs[0], arcs[1], _indices(np.zeros(len(network.start))), none, none, network.longest
    )


def with_points(graph: Graph, nodes: Array) -> Graph:
    """The `nodes` ascend."""
    first = np.cumsum(np.bincount(nodes + 1, minlength=len(graph.first_point)))
    return graph._replace(first_point=_indices(first), point_node=_indices(nodes))


def with_sites(graph: Graph, nodes: Array) -> Graph:
    return graph._replace(site_node=_indices(nodes))


def _indices(values: Array) -> Array:
    return frozen(values.astype(np.uint32))
