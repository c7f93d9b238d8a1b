# @package _global_
description: "Taillard, Table 7: RVNS, DEC and LOPT for the p-median on pcb3038"
grid:
  instance: pcb3038
  problem: pmedian
  p: range(100,550,50)
  seed: range(10)
  methods:
    - {solver: rvns, budget.iterations: 100000}
    - {solver: dec}
    - {solver: dec_lopt, solver.v: 50, solver.r: 7, solver.s: 50}
# The paper's percentages above the best known values, by p.
paper:
  - run: {solver: rvns, budget.iterations: 100000}
    gap_pct: {100: 1.12, 150: 0.65, 200: 1.23, 250: 0.71, 300: 0.52, 350: 0.83, 400: 1.13,
      450: 1.13, 500: 0.89}
  - run: {solver: dec}
    gap_pct: {100: 4.04, 150: 4.41, 200: 4.12, 250: 4.17, 300: 4.08, 350: 3.99, 400: 4.04,
      450: 4.14, 500: 4.01}
  - run: {solver: dec_lopt, solver.v: 50, solver.r: 7, solver.s: 50}
    gap_pct: {100: 0.65, 150: 0.74, 200: 0.74, 250: 0.59, 300: 0.64, 350: 0.67, 400: 0.83,
      450: 0.76, 500: 0.71}
