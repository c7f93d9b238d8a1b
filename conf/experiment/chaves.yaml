# @package _global_
description: "Chaves, Correa and Lorena, Table 1: CS and SA on the capacitated p-median"
grid:
  solver: cs,sa
  seed: range(10)
  rows:
    - instance: glob(pmedcap*)
    - instance: glob(sjc*)
      budget.seconds: 60
# The paper's mean costs, as percentages above the optima.
paper:
  - run: {solver: cs}
    gap_pct: {pmedcap01: 0.000, pmedcap02: 0.000, pmedcap03: 0.000, pmedcap04: 0.000,
      pmedcap05: 0.000, pmedcap06: 0.000, pmedcap07: 0.000, pmedcap08: 0.000, pmedcap09: 0.000,
      pmedcap10: 0.000, pmedcap11: 0.000, pmedcap12: 0.000, pmedcap13: 0.000, pmedcap14: 0.081,
      pmedcap15: 0.000, pmedcap16: 0.000, pmedcap17: 0.019, pmedcap18: 0.153, pmedcap19: 0.078,
      pmedcap20: 0.040, sjc1: 0.000, sjc2: 0.013, sjc3a: 0.005, sjc3b: 0.019, sjc4a: 0.149,
      sjc4b: 0.158}
  - run: {solver: sa}
    gap_pct: {pmedcap01: 1.206, pmedcap02: 0.000, pmedcap03: 0.080, pmedcap04: 0.031,
      pmedcap05: 0.060, pmedcap06: 0.000, pmedcap07: 0.203, pmedcap08: 0.707, pmedcap09: 0.392,
      pmedcap10: 0.579, pmedcap11: 0.934, pmedcap12: 0.435, pmedcap13: 0.273, pmedcap14: 1.548,
      pmedcap15: 1.063, pmedcap16: 0.671, pmedcap17: 0.870, pmedcap18: 0.499, pmedcap19: 1.145,
      pmedcap20: 1.015, sjc1: 0.318, sjc2: 0.664, sjc3a: 3.917, sjc3b: 3.082, sjc4a: 4.278,
      sjc4b: 4.305}
