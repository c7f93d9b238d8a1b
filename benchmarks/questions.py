"""Opening costs, p-center and coverage: against published values, beside peers, and at size."""

from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from benchmarks import question_peers as peers
from benchmarks.measure import gap, pose, solved, start, table
from locant.instances.catalogue.names import entries
from locant.instances.catalogue.published import published
from locant.instances.model import Instance

SEEDS = range(1, 4)
HIT = 1e-7  # percent
PEER_SECONDS = 30
FAMILIES = (  # title, the credits or names of the instances, problem, seconds
    ("OR-Library, Kratica", ("Beasley 1988", "Kratica"), "pmedian", 2),
    ("Körkel-Ghosh", ("Körkel",), "pmedian", 10),
    ("Gap", ("Kochetov",), "pmedian", 10),
    ("OR-Library graphs", ("Beasley 1985",), "pcenter", 2),
    ("u1060", ("u1060",), "pcenter", 10),
    ("u1817", ("u1817",), "pcenter", 10),
    ("pcb3038", ("pcb3038",), "pcenter", 10),
    ("new_york", ("new_york",), "maxcover", 20),
    ("san_francisco", ("san_francisco",), "maxcover", 20),
)
BESIDE = (  # instance, p, problem
    ("capc", None, "pmedian"),
    ("mq1", None, "pmedian"),
    ("ga250a_1", None, "pmedian"),
    ("gs500b_1", None, "pmedian"),
    ("gap_c_1033", None, "pmedian"),
    ("pmed1", 5, "pcenter"),
    ("pmed13", 30, "pcenter"),
    ("u1060", 50, "pcenter"),
    ("new_york", 50, "maxcover"),
    ("new_york", 80, "maxcover"),
    ("san_francisco", 80, "maxcover"),
)
LARGE = (
    "opening_cost=1200",
    "problem=kmeans opening_cost=33000",
    "p=1000 max_distance=24",
    "p=1000 unserved_cost=18",
    "problem=pcenter p=1000",
    "problem=maxcover p=1000 radius=16",
    "problem=setcover radius=20",
    "problem=setcover radius=18 coverage=0.95",
)


def main() -> None:
    header = ("Problem", "Cases", "Budget", "At the value", "Proved", "Mean gap %", "Worst case %")
    table((*header, "Bound %", "Longest s"), (_family(*family) for family in FAMILIES))
    table(("Problem", "Case", "`auto`, 1 s", "HiGHS", "spopt"), (_beside(*case) for case in BESIDE))
    covers()
    with ThreadPoolExecutor(2) as pool:
        header = ("Keys", "Centers", "Objective", "Bound", "Seconds", "Peak MB")
        table(header, pool.map(_large, LARGE))


def covers() -> None:
    """They have no published value."""
    rows = (_beside(name, None, "setcover")[1:] for name in ("new_york", "san_francisco"))
    table(("Sites of a `setcover`", "`auto`, 1 s", "HiGHS", "spopt"), rows)


def _cases(starts: tuple[str, ...], problem: str) -> list[Instance]:
    found = []
    for name, entry in entries().items():
        if name in starts or entry.credit.startswith(starts):
            counts = [entry.p] if name not in starts else range(10, 501, 10)
            found += [one for p in counts if published(one := pose(name, p, problem))]
    return found


def _family(title: str, starts: tuple[str, ...], problem: str, seconds: float) -> tuple:
    started = [(one, start(one, "auto", SEEDS, seconds)) for one in _cases(starts, problem)]
    runs = [(one, run.result()) for one, own in started for run in own]
    gaps = [gap(one, run.solution.objective) for one, run in runs]
    by_case = [mean(gaps[k : k + len(SEEDS)]) for k in range(0, len(gaps), len(SEEDS))]
    rounded = [
        one.metric == "euclidean" and run.solution.objective <= published(one).value + 0.005
        for one, run in runs
    ]
    hits = sum(own <= HIT or near for own, near in zip(gaps, rounded, strict=True))
    return (
        f"`{problem}`",
        f"{title} ({len(started)})",
        f"{seconds} s",
        f"{hits} of {len(runs)}",
        sum(run.solution.lower_bound == run.solution.objective for _, run in runs),
        *(f"{round(value, 4) + 0:.4f}" for value in (mean(gaps), max(by_case))),
        f"{round(mean(gap(one, run.solution.lower_bound) for one, run in runs), 2) + 0:.2f}",
        f"{max(run.seconds for _, run in runs):.1f}",
    )


def _beside(name: str, p: int | None, problem: str) -> tuple[str, ...]:
    instance = pose(name, p, problem)
    own = mean(run.result().solution.objective for run in start(instance, "auto", SEEDS, 1))

    def shown(cost: float) -> str:
        return f"{round(gap(instance, cost), 3) + 0:.3f}" if published(instance) else f"{cost:.4g}"

    def cell(peer: object) -> str:
        if peer is peers.spopt and problem == "pmedian":
            return "no such model"
        cost, seconds = peers.limited(peer, instance, PEER_SECONDS)
        found = "no answer" if cost is None else shown(cost)
        return f"{found} in {seconds:.2g} s"

    with ThreadPoolExecutor(2) as pool:
        cells = list(pool.map(cell, (peers.highs, peers.spopt)))
    case = name + f" p={p}" * (p is not None)
    return f"`{problem}`", case, shown(own), *cells


def _large(keys: str) -> tuple[str, ...]:
    run = solved("uniform_200000", *keys.split(), "budget.seconds=60")
    bound = "none" if run["lower_bound"] is None else f"{run['lower_bound']:,.7g}"
    figures = (
        f"{run['objective']:,.8g}",
        bound,
        f"{run['seconds']:.1f}",
        f"{run['megabytes']:.0f}",
    )
    return f"`{keys}`", f"{run['p']:,}", *figures
