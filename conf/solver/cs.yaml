_target_: locant.solvers.methods.chaves.cs.METHOD
