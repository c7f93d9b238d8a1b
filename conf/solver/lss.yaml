_target_: locant.solvers.lss.METHOD
