_target_: locant.solvers.ga_greedy.METHOD
