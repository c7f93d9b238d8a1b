# @package _global_
description: "Taillard, Table 7: RVNS, DEC and LOPT for the p-median on pcb3038"
grid:
  instance: pcb3038
  problem: pmedian
  p: range(100,550,50)
  seed: range(10)
  methods:
    # The paper gives RVNS half the time of DEC and LOPT, and so do these trials here.
    - {solver: rvns, budget.iterations: 100000}
    - {solver: dec}
    - {solver: dec_lopt, solver.v: 50, solver.r: 7, solver.s: 50}
paper:
  - table: "Taillard, Table 7"
    about: >-
      The paper's seconds are on a Sun Sparc 10. It takes RVNS's figures from Hansen and Mladenović.
    entries:
      - title: "RVNS, 100000 trials"
        run: {solver: rvns, budget.iterations: 100000}
        gap_pct: {100: 1.12, 150: 0.65, 200: 1.23, 250: 0.71, 300: 0.52, 350: 0.83, 400: 1.13,
          450: 1.13, 500: 0.89}
        seconds: {100: 132.4, 150: 128.5, 200: 107.6, 250: 150.3, 300: 130.6, 350: 153.1,
          400: 158.7, 450: 179.5, 500: 209.7}
      - title: DEC
        run: {solver: dec}
        gap_pct: {100: 4.04, 150: 4.41, 200: 4.12, 250: 4.17, 300: 4.08, 350: 3.99, 400: 4.04,
          450: 4.14, 500: 4.01}
        seconds: {100: 197, 150: 141, 200: 106, 250: 85, 300: 84, 350: 72, 400: 64, 450: 65,
          500: 59}
      - title: LOPT
        run: {solver: dec_lopt, solver.v: 50, solver.r: 7, solver.s: 50}
        gap_pct: {100: 0.65, 150: 0.74, 200: 0.74, 250: 0.59, 300: 0.64, 350: 0.67, 400: 0.83,
          450: 0.76, 500: 0.71}
        lopt_seconds: {100: 485, 150: 277, 200: 187, 250: 150, 300: 125, 350: 110, 400: 97, 450: 87,
          500: 81}
