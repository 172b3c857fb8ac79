"""Tables, pictures and reports out of the project."""
