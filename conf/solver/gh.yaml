_target_: locant.solvers.gh.METHOD
