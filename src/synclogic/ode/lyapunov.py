"""The largest Lyapunov exponent, by Benettin's method: a twin lane follows each run at a tiny distance."""

from collections.abc import Sequence

import numpy as np

from synclogic.design.run import Run
from synclogic.ode import chua
from synclogic.ode.engine import Block, blocks
from synclogic.trace import Array

_DISTANCE_VOLTS = 1e-7
# About two cycles: too short for the distance to leave the linear range or sink into rounding.
_SAMPLES_BETWEEN_RESCALINGS = 50


def largest_exponents(runs: Sequence[Run], node: str) -> list[float]:
    """Per second, over each run's window, for `node` together with every node that drives it."""
    exponents = [0.0] * len(runs)
    for indices in blocks(runs, chua.LANES // 2):
        for index, exponent in zip(indices, _block_exponents([runs[i] for i in indices], node), strict=True):
            exponents[index] = float(exponent)
    return exponents


def _block_exponents(runs: Sequence[Run], node: str) -> Array:
    block, count = Block([*runs, *runs]), len(runs)
    state = [block.nodes[field] for field in chua.STATE]
    volts_per_unit = chua.state_scales(block.nodes)[:, :, :count]
    design = runs[0].design
    involved = np.isin(list(design.nodes), design.upstream([node], runs[0].rows[0]))[:, np.newaxis]

    def place_twins(direction: Array) -> Array:
        """Put each twin back at the standard distance, and return the length that `direction` had."""
        # Summed in a fixed order, which NumPy's own sum does not keep as the number of lanes changes.
        length: Array = np.sqrt(sum(np.square(direction).reshape(-1, count)) + 1e-60)
        for values, offset in zip(
            state, direction * (_DISTANCE_VOLTS / length) / volts_per_unit, strict=True
        ):
            values[:, count : 2 * count] = values[:, :count] + offset
        return length

    def stretching(samples: int) -> Array:
        total = np.zeros(count)
        for first in range(0, samples, _SAMPLES_BETWEEN_RESCALINGS):
            block.advance(min(_SAMPLES_BETWEEN_RESCALINGS, samples - first), record=False)
            gap = np.array([values[:, count : 2 * count] - values[:, :count] for values in state])
            total += np.log(place_twins(gap * volts_per_unit * involved) / _DISTANCE_VOLTS)
        return total

    # Unequal for each node, or a synchronized pair would never be pushed apart.
    place_twins(
        np.random.default_rng(0).normal(size=(*volts_per_unit.shape[:2], 1)) * involved * np.ones(count)
    )
    stretching(block.timing.settle_samples)
    return stretching(block.timing.window_samples) / block.timing.window
