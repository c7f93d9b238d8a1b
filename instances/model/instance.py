"""The immutable model of what is to be solved.

It carries no name and no published value, so no solver can see either.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from locant.instances.errors import InputError
from locant.instances.memory import MOST_COSTS, require_room
from locant.instances.model.arrays import (
    Array,
    is_wide_single,
    with_unreachable,
)
from locant.instances.model.digests import digest_of
from locant.instances.model.fields import check_shapes, checked_field
from locant.instances.model.metrics import METRICS
from locant.instances.model.network import Network
from locant.instances.model.problems import LOADS, OPENING, SERVICE, SPLIT, Constraint, find_problem
from locant.instances.model.questions import check_keys, check_metric, checked_p
from locant.instances.model.terms import Terms, terms_of

RADIUS_TOLERANCE = 1e-9  # so that a distance of just the radius is within it, however it rounds


@dataclass(frozen=True, eq=False, kw_only=True)
class Data:
    """The arrays of an `Instance`, which describes them, without its question.

    Wide points that come as float32 stay so, here and in what is posed of this. A user's code gets
    `in_double`.
    """

    points: Array | None = None
    costs: Array | None = None
    weights: Array | None = None
    demands: Array | None = None
    capacities: Array | None = None
    min_load: Array | None = None
    balanced: Array | None = None
    unreachable: Array | None = None
    candidates: Array | None = None
    fixed: Array | None = None
    opening_costs: Array | None = None
    max_distance: Array | None = None
    unserved_cost: Array | None = None
    radius: Array | None = None
    coverage: Array | None = None
    stretch: Array | None = None
    split: Array | None = None
    limited: Array | None = None
    network: Network | None = None

    def __post_init__(self) -> None:
        if (self.points is None) == (self.costs is None and self.network is None):
            raise InputError("give either points or a cost matrix")
        for name in self._arrays():
            self._adopt(name)
        check_shapes(self._arrays(), self.n if self._rows.size else 0, self.m)

    @property
    def n(self) -> int:
        return len(self._rows)

    @property
    def m(self) -> int:
        """The number of sites."""
        if self.costs is not None:
            return self.costs.shape[1]
        sites = self.network.sites if self.network else self.candidates
        return self.n if sites is None else len(sites)

    @property
    def is_sparse(self) -> bool:
        """Whether it is a network whose costs are in no matrix."""
        return self.network is not None and self.costs is None

    @property
    def sites(self) -> Array | None:
        """(m, d) the sites' coordinates; None for a matrix."""
        return self.points if self.candidates is None else self.candidates

    @property
    def fixed_sites(self) -> Array:
        """(f,) the indices of the fixed sites; empty if there are none, or they are positions."""
        if self.fixed is None or self.fixed.ndim == 2:
            return np.empty(0, np.int64)
        return self.fixed.astype(np.int64)

    @property
    def fixed_positions(self) -> Array | None:
        """(f, d) where the fixed centers stand; None for a matrix."""
        if self.fixed is not None and self.fixed.ndim == 2:
            return self.fixed
        return self.positions_at(self.fixed_sites)

    def positions_at(self, sites: Array) -> Array | None:
        """(k, d) the coordinates of some sites, as float64; None for a matrix."""
        return None if self.sites is None else self.sites[sites].astype(np.float64, copy=False)

    @property
    def digest(self) -> str:
        """A hash of the content, whatever the file's line ends, padding, precision or name."""
        known: dict[str, str] = vars(self).setdefault("_known", {})
        if "digest" not in known:
            known["digest"] = digest_of(self._arrays())
        return known["digest"]

    def pose(self, problem: str, metric: str, p: int | None) -> "Instance":
        """The instance of this data, which shares its arrays. Without p, the solver chooses it."""
        vars(self).setdefault("_known", {})  # so that all share one digest, once it is computed
        instance = object.__new__(Instance)  # the arrays need no second check
        most = self.m if find_problem(problem).discrete else self.n
        count = {"p": most if p is None else p, "any_p": p is None}
        vars(instance).update(vars(self), problem=problem, metric=metric, **count)
        vars(instance).pop("terms", None)
        instance._check_question()
        return instance

    def changed(self, **arrays: Any) -> "Data":
        """With other values for some of the fields of one dimension. The rest are shared."""
        data = object.__new__(Data)
        vars(data).update(self._arrays(), **arrays)
        for name in arrays:
            data._adopt(name)
        check_shapes(data._arrays(), data.n, data.m)
        return data

    def tabulated(self, costs: Array | None = None) -> Self:
        """A network with its costs in a matrix. They are found, unless they are given."""
        assert self.network is not None
        if costs is not None:
            costs[costs >= (self.network.unreachable or np.inf)] = np.inf
            costs.flags.writeable = False
        else:
            what = f"the paths from {self.n:,} points to {self.m:,} sites"
            require_room(what, self.n * self.m, "costs", MOST_COSTS)
        weights = self.demands if self.weights is None else self.weights
        fields = with_unreachable(self.network.table if costs is None else costs, weights)
        return replace(self, costs=fields["costs"], unreachable=fields.get("unreachable"))

    @property
    def _rows(self) -> Array:
        rows = self.costs if self.points is None else self.points
        rows = self.network.point_nodes if self.network else rows
        assert rows is not None
        return rows

    def _arrays(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Data)}

    def _adopt(self, name: str) -> None:
        given = getattr(self, name)
        if given is not None and name != "network":
            single = name == "points" and type(self) is Data and is_wide_single(given)
            object.__setattr__(self, name, checked_field(name, given, single))


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance(Data):
    """What a solver is asked: n points, m sites and a question. It has no name.

    Its arrays are read-only float64, or None.

    Attributes:
        problem: Its name, as for `solve`.
        metric: Likewise.
        p: The number of centers, the fixed ones included.
        any_p: Whether p is only the most, and the solver chooses the number.
        n: The number of points.
        points: (n, d) coordinates; None if there are `costs`.
        costs: (n, m) the cost of serving each point from each site.
        weights: (n,) what distances are multiplied by; None means 1.
        demands: (n,) how much capacity each point uses; None means 1.
        capacities: (m,) one for each site, or (1,) the same for all.
        min_load: (1,) the least load of a center.
        balanced: (1,) if it is set, clusters differ in size by at most one.
        unreachable: (1,) a cost this high stands for a pair that cannot be used.
        candidates: (m, d) the sites, where they are not the points.
        fixed: (f,) indices of sites, or (f, d) positions, that stay open.
        opening_costs: (m,) what each site costs if it is open, or (1,) the same for all.
        max_distance: (1,) no point is served from farther away. It is in the metric's own unit,
            and so squared for a squared metric.
        unserved_cost: (1,) for each unit of weight that has the label -1.
        radius: (1,) within which a point is covered, in the same unit as `max_distance`.
        coverage: (1,) the share of the weight that `setcover` must cover; None means all.
        stretch: (1,) what `pcenter` multiplies its distance by. Elsewhere it is in the weights.
        split: (1,) if it is set, a point's demand may be shared among centers.
        limited: (1,) if it is set, `weber` keeps the limits on loads, which it otherwise ignores.
        network: For locant's own use. A solver of yours gets its shortest paths as `costs`.

    Example:
        >>> instance = locant.Instance(points=[0, 1, 5], problem="weber", metric="euclidean", p=2)
        >>> instance.n, instance.points.shape
        (3, (3, 1))
    """

    problem: str
    metric: str
    p: int
    any_p: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_question()

    @property
    def discrete(self) -> bool:
        return find_problem(self.problem).discrete

    @property
    def capacitated(self) -> bool:
        kind = find_problem(self.problem)
        return kind.capacitated or (kind.limited_if_asked and self.limited is not None)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """Those of its problem that its data imposes."""
        return tuple(filter(self._imposes, find_problem(self.problem).constraints))

    @property
    def question(self) -> tuple[str, str, int | None]:
        """The arguments of `pose`."""
        return self.problem, self.metric, None if self.any_p else self.p

    @property
    def fewest(self) -> int:
        """Centers that a solution can have."""
        return self.p if not self.any_p else 1 if self.fixed is None else len(self.fixed)

    @property
    def opening_by_site(self) -> bool:
        return self.opening_costs is not None and bool(np.ptp(self.opening_costs))

    @property
    def site_costs(self) -> Array:
        """(m,) what each site adds to the objective if it is open."""
        default = float(self.problem == "setcover")
        return np.broadcast_to(
            default if self.opening_costs is None else self.opening_costs, self.m
        )

    @property
    def point_weights(self) -> Array:
        return np.ones(self.n) if self.weights is None else self.weights

    @property
    def most_uncovered(self) -> float:
        """The weight that `setcover` may leave beyond the radius, with room for rounding."""
        rest = 0.0 if self.coverage is None else 1 - float(self.coverage[0])
        return rest and (rest + 1e-12) * float(self.point_weights.sum())

    @property
    def serves_all(self) -> bool:
        """Otherwise a point may have the label -1. A cover leaves out those it cannot reach."""
        optional = find_problem(self.problem).covers and self.max_distance is None
        return self.unserved_cost is None and not optional

    def farthest(self, limit: Array | None) -> float:
        """The longest distance that can be used and is within `max_distance` or `radius`."""
        most = np.inf if self.unreachable is None else np.nextafter(self.unreachable[0], 0)
        if limit is not None:
            most = min(most, limit[0] * (1 + RADIUS_TOLERANCE) + METRICS[self.metric].rounding)
        return float(most)

    @property
    def in_double(self) -> "Instance":
        """The same, with float64 points."""
        if self.points is None or self.points.dtype == np.float64:
            return self
        return replace(self)

    def capacities_at(self, sites: Array | None) -> Array:
        """(p,) of the centers on some sites; without sites, all have the same."""
        return self.terms.capacities[np.zeros(self.p, np.int64) if sites is None else sites]

    @cached_property
    def terms(self) -> Terms:
        """The limits on a cluster, spelled out."""
        sites = self.m if self.discrete else self.n
        return terms_of(self._arrays(), self.n, self.p, sites)

    def _imposes(self, constraint: Constraint) -> bool:
        value = True if constraint.field is None else getattr(self, constraint.field)
        ignored = constraint in LOADS and not self.capacitated
        return value is not None and value is not False and not ignored

    def _check_question(self) -> None:
        data = {name: own for name, own in self._arrays().items() if own is not None}
        check_metric(self.problem, self.metric, data)
        most = (self.m, "sites") if self.discrete and self.m != self.n else (self.n, "points")
        object.__setattr__(self, "p", checked_p(self.p, *most, data))
        imposed = [*filter(self._imposes, (*SERVICE, *OPENING, SPLIT))]
        check_keys(self.problem, imposed, self.capacitated, data)
