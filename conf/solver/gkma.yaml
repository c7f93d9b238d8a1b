_target_: locant.solvers.gkma.METHOD
