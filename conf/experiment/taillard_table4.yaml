# @package _global_
description: "Taillard, Table 4: CLS, DEC, LOPT and VNS for k-means on u1060"
grid:
  instance: u1060
  problem: kmeans
  p: range(10,170,10)
  seed: range(10)
  methods:
    - {solver: cls, solver.q: 1000}
    - {solver: dec}
    - {solver: dec_lopt, solver.v: 50, solver.r: 10}
    - {solver: vns, budget.iterations: 6000}
# The paper's percentages above the best known values, by p.
paper:
  - run: {solver: cls, solver.q: 1000}
    gap_pct: {10: 0.00, 20: 0.00, 30: 0.02, 40: 0.13, 50: 0.33, 60: 0.53, 70: 0.33, 80: 0.74,
      90: 1.04, 100: 1.14, 110: 1.26, 120: 1.55, 130: 2.15, 140: 2.28, 150: 2.10, 160: 1.84}
  - run: {solver: dec}
    gap_pct: {10: 16.32, 20: 6.54, 30: 10.28, 40: 4.60, 50: 7.54, 60: 7.99, 70: 6.98, 80: 7.40,
      90: 7.45, 100: 7.29, 110: 6.78, 120: 7.10, 130: 7.96, 140: 7.81, 150: 7.01, 160: 7.18}
  - run: {solver: dec_lopt, solver.v: 50, solver.r: 10}
    gap_pct: {10: 0.00, 20: 0.01, 30: 0.37, 40: 0.36, 50: 0.45, 60: 0.67, 70: 0.17, 80: 0.38,
      90: 0.49, 100: 0.44, 110: 0.49, 120: 0.58, 130: 0.69, 140: 0.57, 150: 0.52, 160: 0.48}
  - run: {solver: vns, budget.iterations: 6000}
    gap_pct: {10: 0.14, 20: 0.76, 30: 1.08, 40: 1.25, 50: 1.97, 60: 1.55, 70: 1.63, 80: 1.65,
      90: 1.52, 100: 2.23, 110: 3.06, 120: 2.14, 130: 1.95, 140: 2.42, 150: 2.72, 160: 2.47}
