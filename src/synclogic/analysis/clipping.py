"""Samples that lie at the end of a converter's range."""

import numpy as np

from synclogic.trace import Array

# Rounding piles samples up at a sine's crest too, but to under 2.5 times as many as on the next level.
_PILE = 4
_BAND = 0.005
_FEWEST_LEVELS = 16
_SMALLEST_SHARE = 0.001


def clipped_share(values: Array) -> float:
    """The share of samples in flat tops at the highest or the lowest value."""
    highest, lowest = float(values.max()), float(values.min())
    clipped = 0
    for rail, other in ((highest, lowest), (lowest, highest)):
        at_rail = values == rail
        count = int(at_rail.sum())
        if count < _SMALLEST_SHARE * len(values) or not (at_rail[:-2] & at_rail[1:-1] & at_rail[2:]).any():
            continue
        nearest = (np.max if rail > other else np.min)(values, where=~at_rail, initial=other)
        if abs(rail - nearest) * _FEWEST_LEVELS >= highest - lowest:  # a logic level, or noise on a few codes
            continue
        edge = nearest + _BAND * (other - rail)
        beside = int((values >= edge).sum() if rail > other else (values <= edge).sum()) - count
        clipped += count if count > _PILE * beside else 0
    return clipped / len(values)
