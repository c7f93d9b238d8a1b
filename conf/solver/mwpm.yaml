_target_: locant.solvers.mwpm.METHOD
