"""What compiled hot loops share. Only `compiling` and `dice` load numba."""
