"""The one kind of error that a user is meant to read."""


class UllageError(Exception):
    """Bad input or a failed operation, with a message that names the place and the cause."""
