# @package _global_
workers: 1
fail_fast: false
out: results
ray: {address: null, cpus: null, max_cpus: null}
threads: 1
grid:
- instance: [maps/m20.txt]
  problem: pmedian
  metric: euclidean
  p: 2
  solver: restarts
  solver.starts: [1, 3]
  seed: [0, 1]
- instance: [maps/m30.txt]
  problem: pmedian
  metric: euclidean
  p: 3
  solver: restarts
  solver.starts: [1, 3]
  seed: [0, 1]
- instance: [maps/m40.txt]
  problem: pmedian
  metric: euclidean
  p: 4
  solver: restarts
  solver.starts: [1, 3]
  seed: [0, 1]
- instance: [maps/m20.txt]
  problem: pmedian
  metric: euclidean
  p: 2
  solver.starts: 2
  solver: lss
  seed: [0, 1]
- instance: [maps/m30.txt]
  problem: pmedian
  metric: euclidean
  p: 3
  solver.starts: 3
  solver: lss
  seed: [0, 1]
- instance: [maps/m40.txt]
  problem: pmedian
  metric: euclidean
  p: 4
  solver.starts: 4
  solver: lss
  seed: [0, 1]
