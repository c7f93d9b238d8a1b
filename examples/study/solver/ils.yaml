_target_: ils.solve
