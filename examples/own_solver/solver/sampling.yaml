_target_: sampling.solve
draws: 100
