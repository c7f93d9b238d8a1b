_target_: locant.solvers.lsa.METHOD
