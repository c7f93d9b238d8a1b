_target_: locant.solvers.methods.taillard.lopt.METHOD
