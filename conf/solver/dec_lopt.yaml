_target_: locant.solvers.dec_lopt.METHOD
