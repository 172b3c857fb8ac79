"""What the methods do with the models and the dispatcher: keep the best plan, bound it, and improve it."""
