_target_: locant.solvers.exact.METHOD
