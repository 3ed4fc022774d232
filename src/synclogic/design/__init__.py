"""A design is data: its schema, its quantities, its files and its parts list."""
