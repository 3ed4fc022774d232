"""What the commands do: each function takes a design and returns a result."""
