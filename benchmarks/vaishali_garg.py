"""Vaishali and Garg's Table 1 on generated clusters, with 10 seeds."""

from benchmarks.measure import swept, table


def main() -> None:
    cases = swept("+experiment=vaishali_garg", "seed=range(10)")[1]
    rows = []
    for (case,), own in cases.group_by("case", maintain_order=True):
        gkma, kma = own.sort("method").iter_rows(named=True)
        ratios = (f"{gkma[cost] / kma[cost]:.2f}" for cost in ("mean", "paper_cost"))
        rows.append((case, f"{kma['mean']:,.0f}", f"{gkma['mean']:,.0f}", *ratios))
    table(("Case", "`kma` mean cost", "`gkma`", "Ratio", "Paper's ratio"), rows)
