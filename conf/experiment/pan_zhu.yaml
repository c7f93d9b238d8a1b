# @package _global_
description: "Pan and Zhu, Table 1: LSA and MRA on 32 p-median instances"
grid:
  seed: range(50)
  solver: lsa,mra
  rows:
    - instance: pmed2,pmed3,pmed4,pmed5,pmed7,pmed8,pmed9,pmed10
    - instance: pmed12,pmed13,pmed14,pmed15,pmed17,pmed18,pmed19,pmed20
    - instance: gr100
      p: 15,20,25,30,35,40
    - instance: gr150
      p: 15,20,25,35,45,50,60
    - instance: sl700,sl800,sl900
paper:
  - table: "Pan and Zhu, Table 1"
    about: >-
      The gap is the paper's Err%, and MRA's lead over LSA is its IP%.
    entries:
      - title: LSA
        run: {solver: lsa}
        objective: {pmed2: 4276, pmed3: 4474, pmed4: 3286, pmed5: 1453, pmed7: 6103, pmed8: 4776,
          pmed9: 2900, pmed10: 1387, pmed12: 6849, pmed13: 4728, pmed14: 3251, pmed15: 1870,
          pmed17: 7289, pmed18: 5164, pmed19: 3083, pmed20: 1919, sl700: 1933, sl800: 2176,
          sl900: 2290}
        gap_pct: {pmed2: 4.471, pmed3: 5.271, pmed4: 8.306, pmed5: 7.232, pmed7: 8.382,
          pmed8: 7.447, pmed9: 6.072, pmed10: 10.518, pmed12: 3.241, pmed13: 8.093, pmed14: 9.535,
          pmed15: 8.155, pmed17: 4.143, pmed18: 7.382, pmed19: 8.366, pmed20: 7.267, sl700: 4.656,
          sl800: 7.404, sl900: 8.737}
      - title: LSA
        run: {solver: lsa, instance: gr100}
        objective: {15: 3933, 20: 3606, 25: 3325, 30: 3064, 35: 2807, 40: 2557}
        gap_pct: {15: 1.027, 20: 1.150, 25: 1.033, 30: 1.055, 35: 0.826, 40: 0.590}
      - title: LSA
        run: {solver: lsa, instance: gr150}
        objective: {15: 7467, 20: 6628, 25: 6098, 35: 5311, 45: 4722, 50: 4440, 60: 3904}
        gap_pct: {15: 1.042, 20: 2.696, 25: 3.796, 35: 2.292, 45: 1.855, 50: 1.509, 60: 0.800}
      - title: MRA
        run: {solver: mra}
        objective: {pmed2: 4093, pmed3: 4250, pmed4: 3034, pmed5: 1358, pmed7: 5633, pmed8: 4445,
          pmed9: 2740, pmed10: 1256, pmed12: 6634, pmed13: 4377, pmed14: 2970, pmed15: 1733,
          pmed17: 7004, pmed18: 4809, pmed19: 2853, pmed20: 1792, sl700: 1895, sl800: 2068,
          sl900: 2145}
        gap_pct: {pmed2: 0.000, pmed3: 0.000, pmed4: 0.000, pmed5: 0.221, pmed7: 0.036,
          pmed8: 0.000, pmed9: 0.219, pmed10: 0.080, pmed12: 0.000, pmed13: 0.069, pmed14: 0.067,
          pmed15: 0.231, pmed17: 0.071, pmed18: 0.000, pmed19: 0.281, pmed20: 0.168, sl700: 2.599,
          sl800: 2.073, sl900: 1.852}
        against: {solver: lsa}
        lead_pct: {pmed2: 4.471, pmed3: 5.271, pmed4: 8.306, pmed5: 7.011, pmed7: 8.347,
          pmed8: 7.447, pmed9: 5.852, pmed10: 10.438, pmed12: 3.241, pmed13: 8.025, pmed14: 9.468,
          pmed15: 7.924, pmed17: 4.072, pmed18: 7.382, pmed19: 8.084, pmed20: 7.099, sl700: 2.057,
          sl800: 5.331, sl900: 6.885}
      - title: MRA
        run: {solver: mra, instance: gr100}
        objective: {15: 3902, 20: 3569, 25: 3294, 30: 3034, 35: 2784, 40: 2544}
        gap_pct: {15: 0.231, 20: 0.112, 25: 0.091, 30: 0.066, 35: 0.000, 40: 0.079}
        against: {solver: lsa}
        lead_pct: {15: 0.796, 20: 1.038, 25: 0.942, 30: 0.989, 35: 0.826, 40: 0.511}
      - title: MRA
        run: {solver: mra, instance: gr150}
        objective: {15: 7406, 20: 6471, 25: 5903, 35: 5195, 45: 4646, 50: 4381, 60: 3875}
        gap_pct: {15: 0.217, 20: 0.263, 25: 0.477, 35: 0.058, 45: 0.216, 50: 0.160, 60: 0.052}
        against: {solver: lsa}
        lead_pct: {15: 0.825, 20: 2.433, 25: 3.319, 35: 2.234, 45: 1.639, 50: 1.349, 60: 0.749}
