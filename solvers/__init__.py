"""How to solve it: one method a file, over the steps in `search` and the Numba in `kernels`."""
