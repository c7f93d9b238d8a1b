# @package _global_
description: The number of centers follows the size
p: ${n} // 10
grid:
  instance: maps
  seed: range(2)
  methods:
    - {solver: restarts, solver.starts: [1, 3]}
    - {solver: lss, solver.starts: '${p}'}
