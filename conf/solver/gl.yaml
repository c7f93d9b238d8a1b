_target_: locant.solvers.gl.METHOD
