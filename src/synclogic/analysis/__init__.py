"""Measures and verdicts on a `Trace`, wherever it came from."""
