_target_: locant.solvers.rvns.METHOD
