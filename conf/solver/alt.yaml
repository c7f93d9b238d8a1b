_target_: locant.solvers.methods.taillard.alt.METHOD
