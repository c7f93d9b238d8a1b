_target_: locant.solvers.ga_mix.METHOD
