"""The papers' figures, drawn from the specimens of a result. Nothing is simulated here."""
