_target_: locant.solvers.methods.taillard.mwpm.METHOD
