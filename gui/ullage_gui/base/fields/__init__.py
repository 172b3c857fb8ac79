"""Editors for single fields, made from the fields' own descriptions."""
