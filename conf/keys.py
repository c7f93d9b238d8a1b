"""The one table of keys. The command, Python, Hydra's files and the docs follow from it.

After a change, run scripts/write_keys.py. The order of the rows is that of a grid's loops.
"""

from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, Literal, NamedTuple, get_args


class Role(Enum):
    """What a key says. The first five make a case, and all but the last make a run's id."""

    QUESTION = "The question"
    LIMIT = "Limits on loads"  # a field of `Data`, which makes the problem a capacitated one
    ASKING = "Prices and service"  # a field of `Data`, which gets it in the metric's own unit
    READING = "How the input is read"  # a field of `Reading`
    MEASURE = "How distances are measured"
    METHOD = "The method"
    CORES = "Cores"  # an option, unless it has several values or is in a grid
    OPTION = "How and where to run"


class Unit(Enum):
    DISTANCE = "distance"  # as the user is shown it: in `units`, with the detour, never squared
    COST = "cost"  # that of the objective
    COST_BY_WEIGHT = "cost per weight"
    DEMAND = "demand"
    SHARE = "share"
    SECONDS = "seconds"
    BYTES = "bytes"


class Key(NamedTuple):
    name: str  # one that ends in * stands for a family
    kind: Any  # the type of one value on the command line or in a file; Python may give an array
    role: Role
    help: str
    default: Any = None
    unit: Unit | None = None
    path: bool = False  # it may name a file or a folder
    commas: bool = False  # on the command line they are part of the value, and make no sweep
    choices: tuple[str, ...] = ()  # the usual values, for help and completion
    page: str = ""  # of the docs
    python: str = ""  # its name as an argument of `locant.solve`, if that is another
    field: str = ""  # its name in `Data`, likewise

    @property
    def argument(self) -> str:
        return self.python or self.name.removeprefix("budget.")

    @property
    def sweeps(self) -> bool:
        return self.role is not Role.OPTION

    @property
    def of_case(self) -> bool:
        return self.role not in (Role.METHOD, Role.CORES, Role.OPTION)

    @property
    def in_id(self) -> bool:
        """An unset key is in none. The cores are only where a grid varies them."""
        return self.role is not Role.OPTION

    @property
    def kinds(self) -> tuple[Any, ...]:
        return get_args(self.kind) if isinstance(self.kind, UnionType) else (self.kind,)

    @property
    def is_text(self) -> bool:
        """So 010 and 2024_01 are names, and not numbers."""
        return str in self.kinds and {*self.kinds} <= {str, list[str], bool}


_COUNT = int | Literal["auto"]
_Q, _L, _A, _R, _U, _M, _C, _O = Role

# fmt: off
_TABLE = (
    Key("instance", str, _Q, "A catalogue name or a file; in a sweep, also a folder or a pattern",
        path=True, page="instances.md", python="points"),
    Key("problem", str, _Q, "By default the instance's own", page="instances.md"),
    Key("metric", str, _Q, "By default the instance's own", page="instances.md"),
    Key("p", int, _Q, "The number of centers; by default the instance's own"),
    Key("solver", str, _M, "One of `locant list solvers`", "auto", page="solvers.md"),
    Key("seed", int, _M, "Of all random choices", 0),
    Key("initial", str | int | list[Any], _M,
        "Centers to start from: a results folder, a file or a list",
        path=True, page="solvers.md#starting-from-given-centers"),

    Key("capacity", float | str, _L, "The most that a center serves: a number or a column",
        unit=Unit.DEMAND, page="capacities.md", field="capacities"),
    Key("min_load", float, _L, "The least that a center serves",
        unit=Unit.DEMAND, page="capacities.md"),
    Key("balanced", bool, _L, "Clusters differ in size by at most one", False,
        page="capacities.md"),
    Key("split", bool, _L, "Centers may share a point's demand", False,
        page="capacities.md#shared-demands"),

    Key("opening_cost", float | str | list[float], _A,
        "What an open center costs: a number, a column or a list",
        unit=Unit.COST, page="questions.md", field="opening_costs"),
    Key("max_distance", float, _A, "No point is served from farther away",
        unit=Unit.DISTANCE, page="questions.md"),
    Key("unserved_cost", float, _A, "What it costs to leave a point unserved",
        unit=Unit.COST_BY_WEIGHT, page="questions.md"),
    Key("radius", float, _A, "How far a center covers", unit=Unit.DISTANCE, page="questions.md"),
    Key("coverage", float, _A, "How much of the weight `setcover` must cover; by default all",
        unit=Unit.SHARE, page="questions.md"),

    Key("candidates", str, _R, "A table of sites", path=True, page="your-data.md"),
    Key("fixed", str | list[str], _R, "The ids of sites that stay open, or their column",
        commas=True, page="your-data.md"),
    Key("scale", str, _U, "Gives each feature the mean 0 and the deviation 1",
        choices=("standard",), page="your-data.md"),
    Key("sheet", str, _R, "Of a workbook; or a layer, or a file in an archive",
        commas=True, page="your-data.md"),
    Key("encoding", str, _R, "Of text files; by default it is detected", page="your-data.md"),
    Key("costs", str, _R, "A table of travel costs, joined by id",
        path=True, page="travel-costs.md"),
    Key("network", str, _R, "Roads: OpenStreetMap, GraphML, lines or edges",
        path=True, page="networks.md"),
    Key("travel", str, _R, "Which ways of the network are used",
        choices=("drive", "bike", "walk"), page="networks.md"),
    Key("unreachable", float, _R, 'The cost that stands for "no route"', page="travel-costs.md"),
    Key("missing", str, _R, "Leaves out the rows that lack a value",
        choices=("skip",), page="travel-costs.md"),
    Key("read_as", str | list[str], _R, "Settles a doubt about the input; several may be listed",
        choices=("features", "points_in_rows", "sites_in_rows", "symmetric", "one_way", "costs",
                 "similarities", "degrees", "radians", "swapped", "places", "sites", "extras"),
        commas=True, page="readings.md"),
    Key("crs", str, _R, "The system of coordinates of tables that name none",
        page="maps-and-units.md"),
    Key("units", str, _U, "Of distances, and so of the objective",
        choices=("km", "miles", "m", "seconds", "minutes", "hours"), page="maps-and-units.md"),
    Key("detour", float, _U, "What every distance is multiplied by", page="maps-and-units.md"),
    Key("columns.*", str | list[str] | bool, _R,
        "The column that has a role, such as `columns.id`, `columns.x` or `columns.weight`",
        commas=True, page="your-data.md", python="columns"),

    Key("budget.seconds", float, _M, "The first limit that a run meets ends it",
        unit=Unit.SECONDS, page="experiments.md#time-budgets"),
    Key("budget.iterations", int, _M, "A limit that makes the answer repeatable"),
    Key("budget.target", float, _M, "A cost that is good enough to stop at", unit=Unit.COST),
    Key("budget.memory", float | str, _M, "A run that takes more is stopped; such as `2GB`",
        unit=Unit.BYTES, page="cluster.md#memory"),
    Key("solver.*", Any, _M, "A setting, for the solvers that have it",
        page="solvers.md", python="settings"),

    Key("workers", _COUNT, _C,
        "Ray tasks that a run may have in flight; by default 1, and `auto` in a sweep",
        page="experiments.md#cores"),
    Key("threads", _COUNT, _C, "Of a run; by default `auto`, and 1 in a sweep",
        page="experiments.md#cores"),
    Key("strict", bool, _O, "Refuse whatever would be assumed about the input", False,
        page="readings.md"),
    Key("fail_fast", bool, _O, "Stop at the first failed run", False),
    Key("stale", Literal["redo", "keep"], _O, "For stored runs of a solver whose code has changed",
        choices=("redo", "keep"), page="own-solvers.md#when-the-code-changes"),
    Key("best_known", str, _O, "A table of instance, p and value, to measure gaps from",
        path=True, page="experiments.md#your-own-instances"),
    Key("out", str, _O, "The results folder; by default one under outputs/",
        path=True, commas=True, page="results.md"),
    Key("shard", str, _O, "`i/n` runs one of n shares of the grid", page="slurm.md"),
    Key("ray.address", str, _O, "A cluster to join; by default `RAY_ADDRESS`, or a private Ray",
        page="cluster.md"),
    Key("ray.cpus", int, _O, "The cores of the private Ray; by default all"),
    Key("ray.max_cpus", int, _O, "The most cores to use, and to ask an autoscaler for",
        page="cluster.md#autoscalers"),
)
# fmt: on

KEYS = {key.name: key for key in _TABLE}
LISTS = ("fixed", "read_as", "columns.features")  # a list is one value of these, and no sweep
ALIASES = {"bound": "solver.bound", "hydra.run.dir": "out", "hydra.sweep.dir": "out"}


def key_named(name: str) -> Key | None:
    """The row of a key, of its family, or of what it is an alias for."""
    name = ALIASES.get(name, name)
    family, dot, _ = name.partition(".")
    return KEYS.get(name) or KEYS.get(f"{family}{dot}*")


@cache
def names_of(*roles: Role) -> tuple[str, ...]:
    """Without the families."""
    return tuple(key.name for key in _TABLE if key.role in roles and "*" not in key.name)


AXES = names_of(*(role for role in Role if role not in (Role.CORES, Role.OPTION)))
CORES = names_of(Role.CORES)
OPTIONS = names_of(Role.CORES, Role.OPTION)
# The numbers that a planner trades against the cost.
AMOUNTS = tuple(name for role in (_A, _L) for name in names_of(role) if float in KEYS[name].kinds)


def defaults() -> dict[str, Any]:
    """As the tree of a config. The solver is a group of Hydra's, and has no value in it."""
    tree: dict[str, Any] = {}
    for key in _TABLE:
        branch, _, leaf = key.name.rpartition(".")
        if "solver" not in (key.name, branch):
            own = tree.setdefault(branch, {}) if branch else tree
            own.update({} if leaf == "*" else {leaf: key.default})
    return tree | dict.fromkeys(OF_EXPERIMENTS)


OF_EXPERIMENTS = ("description", "grid", "paper")  # what a file may hold beside keys
