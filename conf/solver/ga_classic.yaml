_target_: locant.solvers.ga_classic.METHOD
