"""The only code that starts a solver. Each engine obeys a `Budget`, and is imported only when it is needed.

`cp` is for whole numbers and `math_opt` for mixed-integer and bilinear models. Building a MathOpt model
costs more than solving a small linear program, so searches that solve thousands use `linear` (written row
by row, and of a new shape each time) or `sparse` (given as arrays, and warm-started from the last).
"""
