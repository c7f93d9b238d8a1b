"""`dec_lopt` on the largest instances: workers, growth, memory and time budgets."""

from benchmarks.measure import solved, table

PLA = ("pla85900", "problem=weber", "p=15000")
CASES = (  # with how often each is run
    ((*PLA, "workers=1"), 3),
    ((*PLA, "workers=2"), 3),
    ((*PLA, "workers=2", "budget.seconds=1"), 1),
    (("uniform_100000", "problem=kmeans", "p=1000", "workers=2"), 1),
    (("uniform_1000000", "problem=kmeans", "p=10000", "workers=2"), 1),
    (("uniform_1000000", "problem=kmeans", "p=10000", "workers=2", "budget.seconds=10"), 1),
)


def main() -> None:
    table(("Run", "Seconds", "Gap %", "Largest process MB"), (_measure(*case) for case in CASES))


def _measure(keys: tuple[str, ...], times: int) -> tuple[str, ...]:
    runs = [solved(*keys, "solver=dec_lopt") for _ in range(times)]
    median = sorted(runs, key=lambda run: run["seconds"])[times // 2]
    gap = "" if median["gap_pct"] is None else f"{median['gap_pct']:.2f}"
    return f"`{' '.join(keys)}`", f"{median['seconds']:.2f}", gap, f"{median['megabytes']:.0f}"
