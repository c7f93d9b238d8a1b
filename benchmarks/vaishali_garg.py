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
    real()


def real() -> None:
    runs, rows = swept("+experiment=vaishali_garg_real", "seed=range(10)")[0], []
    for (name,), own in runs.sort("instance", "solver").group_by("instance", maintain_order=True):
        gkma, kma = (one["objective"] for one in own.partition_by("solver"))
        wins = (gkma.to_numpy()[:, None] < kma.to_numpy() * (1 - 1e-9)).mean()
        rows.append((name, f"{kma.mean():,.0f}", f"{gkma.mean() / kma.mean():.3f}", f"{wins:.0%}"))
    table(
        ("Instance, 1 s", "`kma` mean cost", "`gkma`'s ratio", "Pairs of runs that it wins"), rows
    )
