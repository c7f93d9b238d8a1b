_target_: locant.solvers.methods.taillard.cls.METHOD
