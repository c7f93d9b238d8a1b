# @package _global_
description: "Taillard, Table 6: RVNS, DEC and LOPT for k-means on pcb3038"
grid:
  instance: pcb3038
  problem: kmeans
  p: range(100,550,50)
  seed: range(10)
  methods:
    # The paper gives RVNS twice the time of DEC and LOPT, in which it makes 20,000 trials here.
    - {solver: rvns, budget.iterations: [20000, 300000]}
    - {solver: dec}
    - {solver: dec_lopt, solver.v: 50, solver.r: 6, solver.s: 40}
paper:
  - table: "Taillard, Table 6"
    about: >-
      The paper's seconds are on a Sun Sparc 10. It takes RVNS's figures from Hansen and Mladenović.
    entries:
      - title: "RVNS, 20000 trials"
        run: {solver: rvns, budget.iterations: 20000}
        gap_pct: {100: 2.27, 150: 3.13, 200: 2.44, 250: 2.56, 300: 2.50, 350: 2.53, 400: 3.35,
          450: 3.47, 500: 2.85}
        seconds: {100: 152.8, 150: 153.0, 200: 159.9, 250: 182.1, 300: 229.3, 350: 230.9,
          400: 165.0, 450: 242.6, 500: 204.4}
      - title: "RVNS, 300000 trials"
        run: {solver: rvns, budget.iterations: 300000}
        gap_pct: {100: 2.27, 150: 3.13, 200: 2.44, 250: 2.56, 300: 2.50, 350: 2.53, 400: 3.35,
          450: 3.47, 500: 2.85}
      - title: DEC
        run: {solver: dec}
        gap_pct: {100: 5.24, 150: 4.63, 200: 5.55, 250: 6.98, 300: 7.22, 350: 7.24, 400: 7.56,
          450: 7.18, 500: 7.47}
        seconds: {100: 50, 150: 48, 200: 48, 250: 46, 300: 49, 350: 44, 400: 43, 450: 42, 500: 43}
      - title: LOPT
        run: {solver: dec_lopt, solver.v: 50, solver.r: 6, solver.s: 40}
        gap_pct: {100: 1.04, 150: 1.09, 200: 0.90, 250: 1.59, 300: 1.44, 350: 1.42, 400: 1.70,
          450: 1.66, 500: 1.73}
        lopt_seconds: {100: 82, 150: 55, 200: 44, 250: 39, 300: 33, 350: 30, 400: 27, 450: 26,
          500: 25}
