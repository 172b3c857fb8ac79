"""Mixed-integer models. All share one form: instants in order, and slots between them in which a task may run.

`frames` lays out the instants and the slots: a grid, movable instants, or a window in a plan. `model` turns any frame
into a program. `totals` is the same balance of stocks over a few long periods, with no batches.
"""
