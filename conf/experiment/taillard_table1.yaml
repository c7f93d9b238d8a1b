# @package _global_
description: "Taillard, Table 1: the greedy procedure behind CLS on the 40 OR-Library graphs"
grid:
  instance: glob(pmed*,exclude=pmedcap*)
  solver: cls
  solver.exhaustive: true
  seed: range(20)
# The paper's percentages above the optima.
paper:
  - run: {solver: cls}
    gap_pct: {pmed1: 0, pmed2: 0.04, pmed3: 0.04, pmed4: 0.04, pmed5: 0.04, pmed6: 0, pmed7: 0.08,
      pmed8: 0.00, pmed9: 0.15, pmed10: 0.05, pmed11: 0, pmed12: 0, pmed13: 0.01, pmed14: 0.04,
      pmed15: 0.06, pmed16: 0.03, pmed17: 0.14, pmed18: 0.10, pmed19: 0.05, pmed20: 0.09, pmed21: 0,
      pmed22: 0.25, pmed23: 0.10, pmed24: 0.05, pmed25: 0.14, pmed26: 0, pmed27: 0, pmed28: 0.05,
      pmed29: 0.04, pmed30: 0.14, pmed31: 0.00, pmed32: 0.02, pmed33: 0.01, pmed34: 0.06,
      pmed35: 0.06, pmed36: 0.13, pmed37: 0.07, pmed38: 0.12, pmed39: 0, pmed40: 0.06}
