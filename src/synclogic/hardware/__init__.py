"""What to buy and how to wire it: pure functions of a design, with no simulation."""
