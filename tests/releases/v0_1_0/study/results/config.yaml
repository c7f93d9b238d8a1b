# @package _global_
workers: auto
fail_fast: false
out: results
ray: {address: null, cpus: null}
grid:
- instance: [points.txt]
  problem: pmedian
  metric: euclidean
  p: [2, 4]
  solver: quick
  solver.starts: 2
  budget.iterations: 2
  seed: [0, 1]
- instance: [points.txt]
  problem: pmedian
  metric: euclidean
  p: [2, 4]
  solver: draws
  solver.count: [3, 5]
  budget.iterations: 2
  seed: [0, 1]
