# @package _global_
description: "KMA and GKMA on towns whose capacities bind, and on which k-means gets stuck"
# With a time budget `kma` starts again and again, so only the genetic step sets the two apart.
grid:
  problem: cccp
  metric: sqeuclidean
  methods:
    - {solver: "kma,gkma"}
    - {solver: gkma, solver.steps: 1}
    - {solver: gkma, solver.fitness: margin}
  seed: range(20)
  budget.seconds: 1
  instance: sjc1,sjc2,sjc3a,sjc4a,doni1,doni2
