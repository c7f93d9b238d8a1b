# @package _global_
description: "KMA and GKMA on towns whose capacities bind, and on which k-means gets stuck"
grid:
  problem: cccp
  metric: sqeuclidean
  solver: kma,gkma
  seed: range(20)
  instance: sjc1,sjc2,sjc3a,sjc4a,doni1,doni2
