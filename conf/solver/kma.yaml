_target_: locant.solvers.kma.METHOD
