_target_: locant.solvers.methods.taillard.dec_lopt.METHOD
