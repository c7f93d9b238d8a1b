# @package _global_
description: "Taillard, Table 2: the best known solutions of the multi-source Weber instances"
# The paper found them with all its methods, and gives no effort. `auto` looks for them here.
grid:
  problem: weber
  solver: auto
  seed: range(5)
  rows:
    - instance: p654
      budget.seconds: 1
      p: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90,
        100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 250, 300, 350, 400, 450, 500]
    - instance: u1060
      budget.seconds: 1
      p: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110,
        115, 120, 125, 130, 135, 140, 145, 150]
    - instance: ch2863
      budget.seconds: 2
      p: [23, 100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 250, 300, 350, 400, 450, 500,
        600, 700, 800, 900, 1000]
    - instance: pcb3038
      budget.seconds: 2
      p: [100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 250, 300, 350, 400, 450, 500, 600,
        700, 800, 900, 1000]
    - instance: brd14051
      budget.seconds: 5
      p: [100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 250, 300, 350, 400, 450, 500, 600,
        700, 800, 900, 1000, 1500, 2000, 2500, 3000, 5000, 10000]
    - instance: pla85900
      budget.seconds: 15
      p: [500, 1000, 1500, 2000, 2500, 3000, 4000, 5000, 6000, 7000, 8000, 9000, 10000, 15000]
paper:
  - table: "Taillard, Table 2"
    about: >-
      The paper's values are the best known ones here. A negative gap is below its value.
    entries:
      - title: Best known
        run: {solver: auto}
        best_known: {}
      - title: auto
        run: {solver: auto}
        best: {}
        gap_pct: {}
