"""A design is data: its schema, its quantities, its files and its parts list."""

# `Design` finds the families among its subclasses, so they must exist before it is used.
from synclogic.design import chua, columns, mixed, neurons  # noqa: F401
