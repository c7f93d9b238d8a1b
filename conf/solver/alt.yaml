_target_: locant.solvers.alt.METHOD
