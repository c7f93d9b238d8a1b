_target_: locant.solvers.cs.METHOD
