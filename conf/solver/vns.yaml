_target_: locant.solvers.methods.taillard.vns.METHOD
