_target_: locant.solvers.ibc.METHOD
