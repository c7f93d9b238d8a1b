"""What is asked, of which data."""

import os
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.places import flattened, towns
from locant.instances.catalogue.names import load_source
from locant.instances.model import Array, Data, Instance
from locant.instances.model.distances import nearest_centers

FULL = 0.9  # the share of the capacity that the demand takes
LATTICE = 150  # the blocks along a side of `streets`


class Question(NamedTuple):
    kind: str
    data: str  # a country's code; streets; wide; plane; or a file of roads
    n: int
    p: int  # or about as many as its prices or its radius lead to
    seconds: float
    weights: str = "real"  # or skewed, or none

    def __str__(self) -> str:
        what = f"{self.kind}, {self.data}, {self.weights} weights"
        return f"{what}, n={self.n} p={self.p}, {self.seconds:g} s"


QUESTIONS = (
    Question("pmedian", "DE", 3000, 10, 2),
    Question("pmedian", "BR", 4000, 200, 2, "skewed"),
    Question("pmedian", "streets", 3000, 40, 4),
    Question("pmedian", "plane", 100_000, 100, 5, "skewed"),
    Question("pmedian", "wide", 20_000, 50, 5, "none"),
    Question("pmedian", "andorra.osm.pbf", 3000, 30, 4, "skewed"),
    Question("kmeans", "FR", 10_000, 100, 2),
    Question("kmeans", "plane", 100_000, 30, 4, "skewed"),
    Question("weber", "IT", 5000, 50, 2),
    Question("kmedians", "streets", 3000, 60, 2, "skewed"),
    Question("opening costs", "ES", 3000, 40, 2),
    Question("opening costs", "streets", 2000, 100, 4, "skewed"),
    Question("longest trip", "PL", 2500, 30, 4),
    Question("unserved", "MX", 3000, 20, 2),
    Question("depots", "DE", 3000, 18, 4),
    Question("depots", "DE", 3000, 120, 4),
    Question("depots", "streets", 2500, 12, 4, "skewed"),
    Question("depots", "poa_osm.pbf", 2500, 40, 10, "skewed"),
    Question("split depots", "GB", 2500, 25, 4),
    Question("priced depots", "FR", 2000, 20, 6),
    Question("balanced", "RO", 2500, 20, 4, "none"),
    Question("balanced", "streets", 2000, 50, 6, "skewed"),
    Question("cccp", "AU", 2000, 20, 4, "none"),
    Question("capacitated weber", "JP", 1500, 10, 4),
    Question("pcenter", "IT", 2500, 30, 6),
    Question("pcenter", "oslo-east-filtered.osm.pbf", 2500, 20, 6, "none"),
    Question("maxcover", "US", 4000, 40, 4),
    Question("maxcover", "streets", 3000, 30, 4, "skewed"),
    Question("setcover", "ES", 2500, 50, 4),
    Question("partial cover", "BR", 2500, 40, 4),
)


@cache
def asked(question: Question, seed: int = 0) -> Instance:
    """Its prices and radii follow from the trips to p random sites."""
    rng, kind, p = np.random.default_rng(seed), question.kind, question.p
    data, metric, weights = _data(question, rng)
    if question.weights != "real":
        weights = rng.lognormal(0, 1.5 * (question.weights == "skewed"), data.n)
    plain = data.changed(weights=weights).pose("pmedian", metric, p)
    trips = trips_to(plain, rng.choice(data.n, p, replace=False))
    usual, price = float(trips.mean()), 0.25 * float(weights @ trips) / p
    sizes = weights.clip(max=np.sort(weights)[:-p].sum() / p / 2)  # none is over half a load
    depots = {"weights": sizes, "demands": sizes, "capacities": sizes.sum() / p / FULL}
    problem, count, fields = {
        "opening costs": (
            "pmedian",
            None,
            {"opening_costs": price * rng.uniform(0.5, 1.5, data.m)},
        ),
        "longest trip": ("pmedian", p, {"max_distance": 1.8 * usual}),
        "unserved": ("pmedian", p, {"unserved_cost": usual}),
        "depots": ("cpmp", p, depots),
        "split depots": ("cpmp", p, depots | {"split": 1}),
        "priced depots": ("cpmp", None, depots | {"opening_costs": price}),
        "balanced": ("cpmp", p, {"balanced": 1}),
        "cccp": ("cccp", p, {"capacities": np.ceil(data.n / p / FULL)}),
        "capacitated weber": ("weber", p, depots | {"limited": 1}),
        "maxcover": ("maxcover", p, {"radius": 0.7 * usual}),
        "setcover": ("setcover", None, {"radius": 1.3 * usual}),
        "partial cover": ("setcover", None, {"radius": usual, "coverage": 0.9}),
    }.get(kind, (kind, p, {}))
    metric = "sqeuclidean" if problem in ("kmeans", "cccp") else metric
    return plain.changed(**fields).pose(problem, metric, count)


def trips_to(instance: Instance, sites: Array, labels: Array | None = None) -> Array:
    """(n,) each point's distance to its own of the `sites`, which by default is its nearest."""
    from locant.instances.model.evaluation import Assignment, point_costs

    centers = instance.positions_at(sites)
    labels = nearest_centers(instance, centers, sites) if labels is None else labels
    return point_costs(instance, Assignment(labels, centers, sites))


def _data(question: Question, rng: np.random.Generator) -> tuple[Data, str, Array | None]:
    name, n = question.data, question.n
    if name.endswith(".pbf"):
        from locant.instances.model.graphs import Arcs, network_of

        roads = load_source(os.path.join(os.environ["LOCANT_DATA"], "roads", name)).data.network
        heads = np.repeat(np.arange(len(roads.start) - 1), np.diff(roads.start))
        arcs = Arcs(len(roads.start) - 1, roads.tail, heads, roads.cost)
        return (
            Data(network=network_of(arcs, rng.choice(arcs.nodes, n, False), None)),
            "precomputed",
            None,
        )
    if name in ("wide", "plane"):
        middles = rng.standard_normal((200, 64 if name == "wide" else 2))
        spread = (1.0 if name == "wide" else 0.15) * rng.standard_normal((n, middles.shape[1]))
        return Data(points=middles[rng.integers(200, size=n)] + spread), "euclidean", None
    degrees, people = towns("FR" if name == "streets" else name, n)
    places = flattened(degrees)
    if name != "streets":
        return Data(points=places), "euclidean", people
    low, high = np.quantile(places, [0.01, 0.99], axis=0)
    corners = np.rint(LATTICE * ((places - low) / (high - low)).clip(0, 1))
    return Data(points=corners), "manhattan", people
