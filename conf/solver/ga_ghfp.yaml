_target_: locant.solvers.ga_ghfp.METHOD
