# @package _global_
description: "Chaves, Correa and Lorena, Tables 1 and 2: CS and SA on the capacitated p-median"
grid:
  seed: range(10)
  rows:
    - {instance: "glob([pmedcap*,sjc*])", solver: sa, solver.reallocates: [null, false]}
    - {instance: glob(pmedcap*), solver: cs, budget.seconds: 2}  # the paper takes 2 to 49 s
    - {instance: glob(sjc*), solver: cs, budget.seconds: 60}  # and 23 to 7,234 s
paper:
  - table: "Chaves, Correa and Lorena, Table 1"
    about: >-
      The paper's seconds are on a 3 GHz Pentium 4. SA's excess over CS is its RPD.
    by: entry
    entries:
      - title: CS
        run: {solver: cs, solver.polishes: null, solver.interval: null}
        best: {pmedcap01: 713, pmedcap02: 740, pmedcap03: 751, pmedcap04: 651, pmedcap05: 664,
          pmedcap06: 778, pmedcap07: 787, pmedcap08: 820, pmedcap09: 715, pmedcap10: 829,
          pmedcap11: 1006, pmedcap12: 966, pmedcap13: 1026, pmedcap14: 982, pmedcap15: 1091,
          pmedcap16: 954, pmedcap17: 1034, pmedcap18: 1043, pmedcap19: 1031, pmedcap20: 1005,
          sjc1: 17288.99, sjc2: 33270.94, sjc3a: 45335.16, sjc3b: 40635.90, sjc4a: 61928.72,
          sjc4b: 52531.27}
        seconds_to_best: {pmedcap01: 0.02, pmedcap02: 0.01, pmedcap03: 0.08, pmedcap04: 0.03,
          pmedcap05: 0.03, pmedcap06: 0.01, pmedcap07: 0.01, pmedcap08: 0.08, pmedcap09: 0.02,
          pmedcap10: 2.09, pmedcap11: 7.97, pmedcap12: 0.05, pmedcap13: 0.06, pmedcap14: 19.80,
          pmedcap15: 1.30, pmedcap16: 15.94, pmedcap17: 19.50, pmedcap18: 48.62, pmedcap19: 10.17,
          pmedcap20: 5.41, sjc1: 0.23, sjc2: 13.25, sjc3a: 405.50, sjc3b: 1626.52, sjc4a: 938.45,
          sjc4b: 1402.25}
        objective: {pmedcap01: 713.00, pmedcap02: 740.00, pmedcap03: 751.00, pmedcap04: 651.00,
          pmedcap05: 664.00, pmedcap06: 778.00, pmedcap07: 787.00, pmedcap08: 820.00,
          pmedcap09: 715.00, pmedcap10: 829.00, pmedcap11: 1006.00, pmedcap12: 966.00,
          pmedcap13: 1026.00, pmedcap14: 982.80, pmedcap15: 1091.00, pmedcap16: 954.00,
          pmedcap17: 1034.20, pmedcap18: 1044.60, pmedcap19: 1031.80, pmedcap20: 1005.40,
          sjc1: 17288.99, sjc2: 33275.43, sjc3a: 45337.34, sjc3b: 40643.67, sjc4a: 62017.51,
          sjc4b: 52540.67}
        seconds: {pmedcap01: 2.24, pmedcap02: 2.34, pmedcap03: 2.29, pmedcap04: 2.24,
          pmedcap05: 2.35, pmedcap06: 2.35, pmedcap07: 2.34, pmedcap08: 2.38, pmedcap09: 2.36,
          pmedcap10: 2.36, pmedcap11: 35.24, pmedcap12: 49.39, pmedcap13: 41.05, pmedcap14: 39.14,
          pmedcap15: 44.98, pmedcap16: 36.03, pmedcap17: 48.18, pmedcap18: 46.39, pmedcap19: 38.56,
          pmedcap20: 48.77, sjc1: 22.80, sjc2: 120.40, sjc3a: 859.09, sjc3b: 1649.41,
          sjc4a: 2601.81, sjc4b: 7233.59}
      - title: SA
        run: {solver: sa, solver.reallocates: null}
        best: {pmedcap01: 713, pmedcap02: 740, pmedcap03: 751, pmedcap04: 651, pmedcap05: 664,
          pmedcap06: 778, pmedcap07: 787, pmedcap08: 821, pmedcap09: 715, pmedcap10: 829,
          pmedcap11: 1007, pmedcap12: 968, pmedcap13: 1026, pmedcap14: 985, pmedcap15: 1092,
          pmedcap16: 957, pmedcap17: 1037, pmedcap18: 1045, pmedcap19: 1034, pmedcap20: 1009,
          sjc1: 17288.99, sjc2: 33372.98, sjc3a: 46746.68, sjc3b: 41551.34, sjc4a: 63710.71,
          sjc4b: 53789.61}
        objective: {pmedcap01: 721.60, pmedcap02: 740.00, pmedcap03: 751.60, pmedcap04: 651.20,
          pmedcap05: 664.40, pmedcap06: 778.00, pmedcap07: 788.60, pmedcap08: 825.80,
          pmedcap09: 717.80, pmedcap10: 833.80, pmedcap11: 1015.40, pmedcap12: 970.20,
          pmedcap13: 1028.80, pmedcap14: 997.20, pmedcap15: 1102.60, pmedcap16: 960.40,
          pmedcap17: 1043.00, pmedcap18: 1048.20, pmedcap19: 1042.80, pmedcap20: 1015.20,
          sjc1: 17343.96, sjc2: 33491.75, sjc3a: 47110.93, sjc3b: 41888.14, sjc4a: 64574.92,
          sjc4b: 54716.58}
        seconds: {pmedcap01: 1.56, pmedcap02: 1.59, pmedcap03: 1.46, pmedcap04: 1.52,
          pmedcap05: 1.51, pmedcap06: 1.57, pmedcap07: 1.55, pmedcap08: 1.60, pmedcap09: 1.46,
          pmedcap10: 1.58, pmedcap11: 10.11, pmedcap12: 12.74, pmedcap13: 10.00, pmedcap14: 10.35,
          pmedcap15: 12.15, pmedcap16: 10.37, pmedcap17: 12.24, pmedcap18: 11.41, pmedcap19: 10.09,
          pmedcap20: 12.45, sjc1: 10.43, sjc2: 25.70, sjc3a: 52.51, sjc3b: 54.01, sjc4a: 77.19,
          sjc4b: 92.05}
        against: {solver: cs, solver.polishes: null, solver.interval: null}
        excess_pct: {pmedcap01: 1.21, pmedcap02: 0.00, pmedcap03: 0.08, pmedcap04: 0.03,
          pmedcap05: 0.06, pmedcap06: 0.00, pmedcap07: 0.20, pmedcap08: 0.71, pmedcap09: 0.39,
          pmedcap10: 0.58, pmedcap11: 0.93, pmedcap12: 0.43, pmedcap13: 0.27, pmedcap14: 1.47,
          pmedcap15: 1.06, pmedcap16: 0.67, pmedcap17: 0.85, pmedcap18: 0.34, pmedcap19: 1.07,
          pmedcap20: 0.97, sjc1: 0.32, sjc2: 0.65, sjc3a: 3.91, sjc3b: 3.06, sjc4a: 4.10,
          sjc4b: 4.14}
      - title: "SA, reallocates=false"
        run: {solver: sa, solver.reallocates: false}
        objective: {}
  - table: "Chaves, Correa and Lorena, Table 2"
    about: >-
      locant has neither the scatter search nor this VNS.
    by: entry
    entries:
      - title: SS-PR
        best: {pmedcap01: 713, pmedcap02: 740, pmedcap03: 751, pmedcap04: 651, pmedcap05: 664,
          pmedcap06: 778, pmedcap07: 787, pmedcap08: 820, pmedcap09: 715, pmedcap10: 829,
          pmedcap11: 1006, pmedcap12: 966, pmedcap13: 1026, pmedcap14: 982, pmedcap15: 1091,
          pmedcap16: 954, pmedcap17: 1034, pmedcap18: 1043, pmedcap19: 1031, pmedcap20: 1005,
          sjc1: 17288.99, sjc2: 33293.40, sjc3a: 45338.02, sjc3b: 40635.90, sjc4a: 61925.52,
          sjc4b: 52531.46}
        seconds: {pmedcap01: 6, pmedcap02: 6, pmedcap03: 6, pmedcap04: 6, pmedcap05: 6,
          pmedcap06: 6, pmedcap07: 6, pmedcap08: 6, pmedcap09: 6, pmedcap10: 6, pmedcap11: 60,
          pmedcap12: 60, pmedcap13: 60, pmedcap14: 60, pmedcap15: 60, pmedcap16: 60, pmedcap17: 60,
          pmedcap18: 60, pmedcap19: 60, pmedcap20: 60, sjc1: 60, sjc2: 600, sjc3a: 2307,
          sjc3b: 2308, sjc4a: 6109, sjc4b: 6106}
      - title: VNS
        best: {pmedcap01: 713, pmedcap02: 740, pmedcap03: 751, pmedcap04: 651, pmedcap05: 664,
          pmedcap06: 778, pmedcap07: 787, pmedcap08: 820, pmedcap09: 715, pmedcap10: 829,
          pmedcap11: 1006, pmedcap12: 966, pmedcap13: 1026, pmedcap14: 982, pmedcap15: 1091,
          pmedcap16: 954, pmedcap17: 1034, pmedcap18: 1043, pmedcap19: 1031, pmedcap20: 1005,
          sjc1: 17288.99, sjc2: 33270.94, sjc3a: 45335.16, sjc3b: 40635.90, sjc4a: 61925.51,
          sjc4b: 52469.96}
        seconds: {pmedcap01: 0.17, pmedcap02: 0.05, pmedcap03: 0.19, pmedcap04: 0.11,
          pmedcap05: 0.27, pmedcap06: 0.11, pmedcap07: 0.31, pmedcap08: 0.92, pmedcap09: 0.13,
          pmedcap10: 0.75, pmedcap11: 7.91, pmedcap12: 4.81, pmedcap13: 2.17, pmedcap14: 10.33,
          pmedcap15: 10.23, pmedcap16: 4.20, pmedcap17: 5.50, pmedcap18: 9.06, pmedcap19: 8.64,
          pmedcap20: 27.34, sjc1: 50.50, sjc2: 44.08, sjc3a: 8580.30, sjc3b: 2292.86,
          sjc4a: 4221.47, sjc4b: 3471.44}
      - title: CS
        run: {solver: cs, solver.polishes: null, solver.interval: null}
        best: {pmedcap01: 713, pmedcap02: 740, pmedcap03: 751, pmedcap04: 651, pmedcap05: 664,
          pmedcap06: 778, pmedcap07: 787, pmedcap08: 820, pmedcap09: 715, pmedcap10: 829,
          pmedcap11: 1006, pmedcap12: 966, pmedcap13: 1026, pmedcap14: 982, pmedcap15: 1091,
          pmedcap16: 954, pmedcap17: 1034, pmedcap18: 1043, pmedcap19: 1031, pmedcap20: 1005,
          sjc1: 17288.99, sjc2: 33270.94, sjc3a: 45335.16, sjc3b: 40635.90, sjc4a: 61928.72,
          sjc4b: 52531.27}
        seconds: {pmedcap01: 2.24, pmedcap02: 2.34, pmedcap03: 2.29, pmedcap04: 2.24,
          pmedcap05: 2.35, pmedcap06: 2.35, pmedcap07: 2.34, pmedcap08: 2.38, pmedcap09: 2.36,
          pmedcap10: 2.36, pmedcap11: 35.24, pmedcap12: 49.39, pmedcap13: 41.05, pmedcap14: 39.14,
          pmedcap15: 44.98, pmedcap16: 36.03, pmedcap17: 48.18, pmedcap18: 46.39, pmedcap19: 38.56,
          pmedcap20: 48.77, sjc1: 22.72, sjc2: 112.81, sjc3a: 940.75, sjc3b: 1887.97,
          sjc4a: 2885.11, sjc4b: 7626.33}
