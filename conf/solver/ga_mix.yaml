_target_: locant.solvers.methods.kazakovtsev.ga_mix.METHOD
