_target_: locant.solvers.lopt.METHOD
