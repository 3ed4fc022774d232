"""The γ that two signals would show if they had nothing to do with each other."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from synclogic.analysis.sync import analytic_signal
from synclogic.trace import Array

SURROGATES = 200
_QUANTILE = 0.95
_SHORTEST_SHIFT, _LONGEST_SHIFT = 0.2, 0.5


def chance_gamma(x: Array, y: Array, seed: int) -> float:
    """The level under which 95% of the surrogates stay.

    A surrogate is the pair with one signal shifted by a random fifth to half of the trace. That keeps all
    that each does by itself, so two steady rhythms of one frequency have a chance level of 1.
    """
    count, generator = len(x), np.random.default_rng(seed)
    shifts = np.round(count * generator.uniform(_SHORTEST_SHIFT, _LONGEST_SHIFT, SURROGATES)).astype(int)
    shifts *= generator.choice([-1, 1], SURROGATES)
    # One cross-correlation of the phasors holds every shift. Padding keeps the ends from wrapping round.
    size = fft.next_fast_len(count + count // 2 + 2)
    spectrum = fft.fft(_phasors(x), size)
    spectrum *= fft.fft(_phasors(y), size).conj()
    gammas = np.abs(fft.ifft(spectrum, overwrite_x=True)[shifts]) / (count - np.abs(shifts))
    return min(1.0, float(np.quantile(gammas, _QUANTILE)))


def _phasors(values: Array) -> NDArray[np.complex128]:
    signal = analytic_signal(values)
    signal /= np.maximum(np.abs(signal), 1e-300)
    return signal
