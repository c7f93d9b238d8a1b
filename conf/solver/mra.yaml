_target_: locant.solvers.methods.pan_zhu.mra.METHOD
