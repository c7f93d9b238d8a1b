_target_: locant.solvers.methods.chaves.sa.METHOD
