# @package _global_
description: "Taillard, Table 1: the greedy procedure behind CLS on the 40 OR-Library graphs"
grid:
  instance: glob(pmed*,exclude=pmedcap*)
  solver: cls
  solver.exhaustive: true
  seed: range(20)
paper:
  - table: "Taillard, Table 1"
    about: >-
      The mean gap of the greedy procedure, in percent above the optimum.
    across: n
    entries:
      - row: "p = 5"
        run: {solver: cls}
        gap_pct: {pmed1: 0, pmed6: 0, pmed11: 0, pmed16: 0.03, pmed21: 0, pmed26: 0, pmed31: 0.00,
          pmed35: 0.06, pmed38: 0.12}
      - row: "p = 10"
        run: {solver: cls}
        gap_pct: {pmed2: 0.04, pmed7: 0.08, pmed12: 0, pmed17: 0.14, pmed22: 0.25, pmed27: 0,
          pmed32: 0.02, pmed36: 0.13, pmed39: 0}
      - row: "p = n/10"
        run: {solver: cls}
        gap_pct: {pmed3: 0.04, pmed8: 0.00, pmed13: 0.01, pmed18: 0.10, pmed23: 0.10, pmed28: 0.05,
          pmed33: 0.01, pmed37: 0.07, pmed40: 0.06}
      - row: "p = n/5"
        run: {solver: cls}
        gap_pct: {pmed4: 0.04, pmed9: 0.15, pmed14: 0.04, pmed19: 0.05, pmed24: 0.05, pmed29: 0.04,
          pmed34: 0.06}
      - row: "p = n/3"
        run: {solver: cls}
        gap_pct: {pmed5: 0.04, pmed10: 0.05, pmed15: 0.06, pmed20: 0.09, pmed25: 0.14, pmed30: 0.14}
