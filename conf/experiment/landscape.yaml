# @package _global_
description: "Pan and Zhu, section 3: local minima of swap search, and how they lie to the optima"
grid:
  instance: pmed4,pmed5,pmed8,pmed9,pmed10,pmed13
  methods:
    - {solver: lss, solver.starts: 1, seed: range(500)}
    - {solver: exact, seed: range(30)}  # an optimum is seldom unique, so find many
