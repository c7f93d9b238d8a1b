_target_: locant.solvers.methods.kazakovtsev.gh_deterministic.METHOD
