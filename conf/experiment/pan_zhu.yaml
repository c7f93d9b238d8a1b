# @package _global_
description: "Pan and Zhu, Table 1: LSA and MRA on 32 p-median instances"
grid:
  solver: lsa,mra
  seed: range(50)
  rows:
    - instance: pmed2,pmed3,pmed4,pmed5,pmed7,pmed8,pmed9,pmed10
    - instance: pmed12,pmed13,pmed14,pmed15,pmed17,pmed18,pmed19,pmed20
    - instance: gr100
      p: 15,20,25,30,35,40
    - instance: gr150
      p: 15,20,25,35,45,50,60
    - instance: sl700,sl800,sl900
# The paper's mean percentages above the optima.
paper:
  - run: {solver: lsa}
    gap_pct: {pmed2: 4.471, pmed3: 5.271, pmed4: 8.306, pmed5: 7.232, pmed7: 8.382, pmed8: 7.447,
      pmed9: 6.072, pmed10: 10.518, pmed12: 3.241, pmed13: 8.093, pmed14: 9.535, pmed15: 8.155,
      pmed17: 4.143, pmed18: 7.382, pmed19: 8.366, pmed20: 7.267, sl700: 4.656, sl800: 7.404,
      sl900: 8.737}
  - run: {instance: gr100, solver: lsa}
    gap_pct: {15: 1.027, 20: 1.150, 25: 1.033, 30: 1.055, 35: 0.826, 40: 0.590}
  - run: {instance: gr150, solver: lsa}
    gap_pct: {15: 1.042, 20: 2.696, 25: 3.796, 35: 2.292, 45: 1.855, 50: 1.509, 60: 0.800}
  - run: {solver: mra}
    gap_pct: {pmed2: 0.000, pmed3: 0.000, pmed4: 0.000, pmed5: 0.221, pmed7: 0.036, pmed8: 0.000,
      pmed9: 0.219, pmed10: 0.080, pmed12: 0.000, pmed13: 0.069, pmed14: 0.067, pmed15: 0.231,
      pmed17: 0.071, pmed18: 0.000, pmed19: 0.281, pmed20: 0.168, sl700: 2.599, sl800: 2.073,
      sl900: 1.852}
  - run: {instance: gr100, solver: mra}
    gap_pct: {15: 0.231, 20: 0.112, 25: 0.091, 30: 0.066, 35: 0.000, 40: 0.079}
  - run: {instance: gr150, solver: mra}
    gap_pct: {15: 0.217, 20: 0.263, 25: 0.477, 35: 0.058, 45: 0.216, 50: 0.160, 60: 0.052}
