_target_: locant.solvers.gh_adaptive.METHOD
