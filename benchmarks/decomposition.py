"""`dec_lopt` on the largest instances: workers, growth and memory."""

import tempfile

import locant
from benchmarks.measure import command, table

CASES = (
    ("pla85900", "problem=weber", "p=15000", "workers=1"),
    ("pla85900", "problem=weber", "p=15000", "workers=2"),
    ("uniform_100000", "problem=kmeans", "p=1000", "workers=2"),
    ("uniform_1000000", "problem=kmeans", "p=10000", "workers=2"),
    ("uniform_1000000", "problem=kmeans", "p=10000", "workers=2", "budget.seconds=10"),
)


def main() -> None:
    table(("Run", "Seconds", "Gap %", "Largest process MB"), map(_measure, CASES))


def _measure(keys: tuple[str, ...]) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as out:
        megabytes = command("solve", *keys, "solver=dec_lopt", f"out={out}")[1]
        seconds, gap = locant.load(out).runs.select("seconds", "gap_pct").collect().row(0)
    return " ".join(keys), f"{seconds:.1f}", "" if gap is None else f"{gap:.2f}", f"{megabytes:.0f}"
