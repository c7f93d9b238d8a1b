_target_: locant.solvers.methods.pan_zhu.lss.METHOD
