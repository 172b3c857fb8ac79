"""Sequences of operations, each solved together with its plan."""
