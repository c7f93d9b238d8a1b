# @package _global_
description: "Kazakovtsev and Antamoshkin's table, on the data that is still to be had"
grid:
  rows:
    - {instance: breast_cancer, p: 20, budget.seconds: 5}
    - {instance: ionosphere, p: 10, budget.seconds: 4}
    - {instance: birch3, p: 100, budget.seconds: 60}
    - {instance: bridge, p: 100, budget.seconds: 60}  # for MissAmerica1, also in 16 dimensions
    - {instance: uniform_500_d3, problem: weber, metric: angular, p: 20, budget.seconds: 4}
  methods:
    - {solver: "alt,ga_mix,ga_ghfp,ga_classic", solver.init: kmeans++, seed: range(30)}
    - {solver: "gh,gl", solver.alpha: [0.25, 0.001], solver.beta: [0.5, 1, 3], seed: range(30)}
    - {solver: gh_adaptive, solver.alpha: [0.25, 0.001], seed: range(30)}
    - {solver: "ibc,gh_deterministic", solver.alpha: [0.25, 0.001]}
# The paper's mean costs, as percentages above its best mean for the data set.
paper:
  - run: {solver: alt}
    gap_pct: {breast_cancer: 6.650, ionosphere: 0.144, birch3: 2.767}
  - run: {solver: ga_mix}
    gap_pct: {breast_cancer: 0.110, ionosphere: 0.000, birch3: 4.406}
  - run: {solver: ga_ghfp}
    gap_pct: {breast_cancer: 0.000, ionosphere: 0.009, birch3: 0.779}
  - run: {solver: ga_classic}
    gap_pct: {breast_cancer: 6.002, ionosphere: 0.006}
  - run: {solver: gh_deterministic, solver.alpha: 0.25}
    gap_pct: {breast_cancer: 1.495, ionosphere: 0.169}
  - run: {solver: gh_deterministic, solver.alpha: 0.001}
    gap_pct: {breast_cancer: 1.784, ionosphere: 0.259}
  - run: {solver: gh, solver.alpha: 0.25, solver.beta: 0.5}
    gap_pct: {breast_cancer: 5.405, ionosphere: 0.002, birch3: 2.955}
  - run: {solver: gh, solver.alpha: 0.001, solver.beta: 0.5}
    gap_pct: {breast_cancer: 5.214, ionosphere: 0.001, birch3: 0.349}
  - run: {solver: gh, solver.alpha: 0.25, solver.beta: 1}
    gap_pct: {breast_cancer: 2.595, ionosphere: 0.003, birch3: 2.821}
  - run: {solver: gh, solver.alpha: 0.001, solver.beta: 1}
    gap_pct: {breast_cancer: 2.983, ionosphere: 0.002}
  - run: {solver: gh, solver.alpha: 0.25, solver.beta: 3}
    gap_pct: {breast_cancer: 1.379, ionosphere: 0.004}
  - run: {solver: gh, solver.alpha: 0.001, solver.beta: 3}
    gap_pct: {breast_cancer: 1.744, ionosphere: 0.006}
  - run: {solver: gl, solver.alpha: 0.25, solver.beta: 0.5}
    gap_pct: {breast_cancer: 6.552, ionosphere: 0.049}
  - run: {solver: gl, solver.alpha: 0.001, solver.beta: 0.5}
    gap_pct: {breast_cancer: 6.842, ionosphere: 0.042}
  - run: {solver: gl, solver.alpha: 0.25, solver.beta: 1}
    gap_pct: {breast_cancer: 5.104, ionosphere: 0.062}
  - run: {solver: gl, solver.alpha: 0.001, solver.beta: 1}
    gap_pct: {breast_cancer: 5.202, ionosphere: 0.046}
  - run: {solver: gl, solver.alpha: 0.25, solver.beta: 3}
    gap_pct: {ionosphere: 0.088}
  - run: {solver: gl, solver.alpha: 0.001, solver.beta: 3}
    gap_pct: {ionosphere: 0.127}
  - run: {solver: gh_adaptive, solver.alpha: 0.25}
    gap_pct: {breast_cancer: 1.605, ionosphere: 0.001, birch3: 1.343}
  - run: {solver: gh_adaptive, solver.alpha: 0.001}
    gap_pct: {breast_cancer: 1.767, ionosphere: 0.001, birch3: 0.000}
