"""Vaishali and Garg's Table 1 on generated clusters, and their methods on real ones. 10 seeds."""

from benchmarks.measure import swept, table


def main() -> None:
    cases = swept("+experiment=vaishali_garg", "seed=range(10)")[1]
    rows = []
    for (case,), own in cases.group_by("case", maintain_order=True):
        gkma, kma = own.sort("method").iter_rows(named=True)
        ratios = (f"{gkma[cost] / kma[cost]:.2f}" for cost in ("mean", "paper_cost"))
        rows.append((case, f"{kma['mean']:,.0f}", f"{gkma['mean']:,.0f}", *ratios))
    table(("Case", "`kma` mean cost", "`gkma`", "Ratio", "Paper's ratio"), rows)
    runs, rows = swept("+experiment=vaishali_garg_real", "seed=range(10)")[0], []
    for (name,), own in runs.sort("instance", "solver", "seed").group_by(
        "instance", maintain_order=True
    ):
        gkma, kma = own.partition_by("solver")
        times = (f"{one['seconds'].mean():.3f}" for one in (kma, gkma))
        ratios = (
            gkma["objective"].mean() / kma["objective"].mean(),
            gkma["objective"].mean() / kma["objective"].min(),
        )
        rows.append((name, *(f"{ratio:.3f}" for ratio in ratios), *times))
    table(("Instance", "`gkma` over `kma`", "Over the best of 10", "`kma` s", "`gkma` s"), rows)
