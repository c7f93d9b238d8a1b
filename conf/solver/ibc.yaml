_target_: locant.solvers.methods.kazakovtsev.ibc.METHOD
