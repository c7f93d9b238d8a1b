_target_: locant.solvers.dec.METHOD
