# @package _global_
description: "Taillard, Table 3: MWPM, multistart ALT and CLS on p654"
grid:
  instance: p654
  problem: weber
  p: 2,3,4,5,6,7,8,9,10,11,12,13,14,15,20,25,30,35,40,50  # the paper gives no best known value for its p=45
  seed: range(10)
  methods:
    - {solver: mwpm}
    - {solver: alt, solver.starts: 100, solver.init: weighted}
    - {solver: cls, solver.q: 100}
    - {solver: cls, solver.q: 1000}
# The paper's percentages above the best known values, by p.
paper:
  - run: {solver: mwpm}
    gap_pct: {2: 0, 3: 0.20, 4: 0, 5: 0, 6: 0, 7: 0, 8: 0, 9: 0, 10: 0.040, 11: 0.069, 12: 0,
      13: 0.013, 14: 0.014, 15: 0.014, 20: 0.55, 25: 0.13, 30: 0.22, 35: 0.38, 40: 0.56, 50: 0.43}
  - run: {solver: alt, solver.starts: 100, solver.init: weighted}
    gap_pct: {2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 7: 0, 8: 0, 9: 0.15, 10: 1.1, 11: 6.1, 12: 3.6, 13: 1.4,
      14: 1.9, 15: 2.2, 20: 5.3, 25: 9.5, 30: 13.6, 35: 15.3, 40: 18.0, 50: 25.6}
  - run: {solver: cls, solver.q: 100}
    gap_pct: {2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 7: 0, 8: 0, 9: 0, 10: 0, 11: 0, 12: 0, 13: 0.017,
      14: 0.034, 15: 0.11, 20: 0.16, 25: 0.75, 30: 0.66, 35: 0.82, 40: 1.1, 50: 1.7}
  - run: {solver: cls, solver.q: 1000}
    gap_pct: {2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 7: 0, 8: 0, 9: 0, 10: 0, 11: 0, 12: 0, 13: 0.0028,
      14: 0.017, 15: 0.0099, 20: 0.011, 25: 0.0014, 30: 0.017, 35: 0.04, 40: 0.042, 50: 0.30}
