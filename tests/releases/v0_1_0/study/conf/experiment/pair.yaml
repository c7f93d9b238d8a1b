# @package _global_
description: A user's solver beside a preset
budget: {iterations: 2}
grid:
  seed: range(2)
  methods:
    - {solver: quick}
    - {solver: draws, solver.count: [3, 5]}
  cases:
    - {instance: points.txt, p: [2, 4]}
