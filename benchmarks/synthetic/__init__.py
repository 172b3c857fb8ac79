"""Invented plants for the benchmarks, the tests and the examples, made from fixed seeds."""
