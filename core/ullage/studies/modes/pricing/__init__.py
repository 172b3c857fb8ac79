"""A schedule with its stocks and costs, kept so that a change is cheap to price."""
