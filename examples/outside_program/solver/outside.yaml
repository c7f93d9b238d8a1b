_target_: wrapper.solve
