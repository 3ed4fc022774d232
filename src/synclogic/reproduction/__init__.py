"""The three papers beside our simulations: their claims, the scorecard and the figures."""
