_target_: locant.solvers.vns.METHOD
