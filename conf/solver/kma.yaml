_target_: locant.solvers.methods.vaishali_garg.kma.METHOD
