_target_: draws.solve
count: 5
