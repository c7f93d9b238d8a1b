_target_: locant.solvers.methods.kazakovtsev.gh_adaptive.METHOD
