"""Proofs on the 40 OR-Library graphs: by `auto`'s bound in 1 s, and by `exact` in 120 s."""

from benchmarks.measure import gap, pose, start, table


def main() -> None:
    instances = {f"pmed{number}": pose(f"pmed{number}") for number in range(1, 41)}
    rows = []
    for solver, seconds in (("auto", 1), ("exact", 120)):
        started = {name: start(one, solver, [0], seconds) for name, one in instances.items()}
        runs = {name: one.result() for name, [one] in started.items()}
        gaps = {name: gap(instances[name], runs[name].solution.lower_bound) for name in runs}
        assert max(gaps.values()) <= 0, "a bound is above a proved optimum"
        proved = [
            name
            for name in runs
            if gaps[name] == 0 == gap(instances[name], runs[name].solution.objective)
        ]
        slowest = max(proved, key=lambda name: runs[name].seconds)
        longest = f"{slowest}, {runs[slowest].seconds:.2g} s"
        rows.append((f"`{solver}`", len(proved), f"{-min(gaps.values()) + 0:.2f}", longest))
    table(("Solver", "Proved", "Weakest bound, % below", "Slowest proof"), rows)
