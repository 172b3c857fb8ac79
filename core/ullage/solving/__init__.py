"""The shape of a study, and everything about running one: budgets, engines and results."""
