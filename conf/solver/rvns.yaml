_target_: locant.solvers.methods.taillard.rvns.METHOD
