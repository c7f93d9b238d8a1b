_target_: locant.solvers.gh_deterministic.METHOD
