# @package _global_
workers: 1
fail_fast: false
out: results
ray: {address: null, cpus: null, max_cpus: null}
threads: auto
grid:
- instance: [points.txt]
  problem: pmedian
  metric: euclidean
  p: 5
  solver: gh_deterministic
  solver.alpha: 0.25
  solver.p_min: 2
  seed: 0
