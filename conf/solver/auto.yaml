_target_: locant.solvers.auto.METHOD
