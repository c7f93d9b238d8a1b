_target_: locant.solvers.sa.METHOD
