_target_: locant.solvers.methods.kazakovtsev.gh.METHOD
