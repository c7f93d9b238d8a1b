_target_: locant.solvers.methods.exact.METHOD
