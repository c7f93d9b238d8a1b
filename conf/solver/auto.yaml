_target_: locant.solvers.methods.auto.METHOD
