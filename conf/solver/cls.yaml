_target_: locant.solvers.cls.METHOD
