# @package _global_
description: "Taillard, Table 6: RVNS, DEC and LOPT for k-means on pcb3038"
grid:
  instance: pcb3038
  problem: kmeans
  p: range(100,550,50)
  seed: range(10)
  methods:
    - {solver: rvns, budget.iterations: 300000}
    - {solver: dec}
    - {solver: dec_lopt, solver.v: 50, solver.r: 6, solver.s: 40}
# The paper's percentages above the best known values, by p.
paper:
  - run: {solver: rvns, budget.iterations: 300000}
    gap_pct: {100: 2.27, 150: 3.13, 200: 2.44, 250: 2.56, 300: 2.50, 350: 2.53, 400: 3.35,
      450: 3.47, 500: 2.85}
  - run: {solver: dec}
    gap_pct: {100: 5.24, 150: 4.63, 200: 5.55, 250: 6.98, 300: 7.22, 350: 7.24, 400: 7.56,
      450: 7.18, 500: 7.47}
  - run: {solver: dec_lopt, solver.v: 50, solver.r: 6, solver.s: 40}
    gap_pct: {100: 1.04, 150: 1.09, 200: 0.90, 250: 1.59, 300: 1.44, 350: 1.42, 400: 1.70,
      450: 1.66, 500: 1.73}
