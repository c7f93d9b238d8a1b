_target_: locant.solvers.methods.pan_zhu.lsa.METHOD
