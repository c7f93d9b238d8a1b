_target_: locant.solvers.methods.kazakovtsev.gl.METHOD
