"""Typed results, as they are returned, printed and stored."""
