_target_: locant.solvers.methods.vaishali_garg.gkma.METHOD
