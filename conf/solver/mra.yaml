_target_: locant.solvers.mra.METHOD
