_target_: locant.solvers.methods.taillard.dec.METHOD
