"""What one channel of a recording shows by itself, when nothing is known of where the probe was."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from synclogic.analysis.noise import noise_level, rms_above_noise
from synclogic.analysis.regime import Regime, main_frequency, orbit_period
from synclogic.analysis.sync import FEWEST_SAMPLES, analytic_signal
from synclogic.trace import Array, Trace

FEWEST_SAMPLES_A_CYCLE = 5
_FEWEST_CYCLES_FOR_A_REGIME = 4
_FADED_SHARE = 0.1
_SELF_LIKENESS = 0.9
# As a share of the op-amps' swing. Both voltages pass it on the outer cycle, and neither on an inner one.
_OUTER_PEAK = 0.5
_BAND = 1.15
_FAINTEST_RHYTHM = 0.02
# A double scroll's vA changes lobe several times more slowly than it circles, and dwells in the lobes.
_LOBE_SLOWNESS, _LOBE_POWER, _LOBE_BIMODALITY = 2.0, 0.5, 0.6


@dataclass(frozen=True)
class ChannelMeasures:
    """Sizes are in the channel's `unit`."""

    regime: Regime | Literal["undecided"]
    unit: str
    amplitude: float
    """The RMS about the mean."""
    offset: float
    noise: float
    """The RMS of the white noise that is left after averaging."""
    frequency: float
    """Of the main rhythm, or for a double scroll's vA that of its orbit, in hertz; 0 when dead."""
    cycles: float
    samples_per_cycle: float | None
    """In the file."""
    period: int | None
    """The number of cycles after which the signal repeats, if it does."""
    backwards: float
    """The share of the time for which the Hilbert phase runs backwards."""
    clipped: float
    """The share of the samples at the end of the converter's range."""


def measure_channel(
    even: Trace, name: str, *, file_interval: float, clipped: float, swing: float = 13.5
) -> ChannelMeasures:
    """For an evenly sampled trace. `swing` is where a Chua circuit's op-amps would saturate, in volts."""
    values = even[name]
    centred = values - values.mean()
    noise = noise_level(centred)
    regime: Regime | Literal["undecided"] = "undecided"
    pace, period, backwards = 0.0, None, 0.0  # the pace is in cycles a sample
    if np.ptp(values) == 0 or (len(values) >= FEWEST_SAMPLES and _is_dead(centred, noise)):
        regime = "dead"
    elif len(values) >= FEWEST_SAMPLES:
        pace, orbit = main_frequency(centred, 1.0), _fastest_rhythm(centred, noise)
        repeats = _self_likeness(centred, noise) > _SELF_LIKENESS
        if not repeats and orbit > _LOBE_SLOWNESS * pace and _dwells_in_two_lobes(centred, orbit):
            regime, pace = "double scroll", orbit
        elif pace * len(values) >= _FEWEST_CYCLES_FOR_A_REGIME and pace <= 1 / FEWEST_SAMPLES_A_CYCLE:
            # A peak placed between coarse samples is off by up to this much.
            blur = 0.03 * (2 * math.pi * pace) ** 4 * float(centred.std())
            period = orbit_period(centred, math.hypot(noise, blur)) if repeats else None
            regime = "irregular" if period is None else "periodic"
        if even.units[name] == "V" and regime == "periodic" and np.ptp(values) / 2 > _OUTER_PEAK * swing:
            regime = "outer cycle"
        backwards = _backward_share(centred, pace)
    frequency = pace / even.interval
    return ChannelMeasures(
        regime=regime,
        unit=even.units[name],
        amplitude=float(centred.std()),
        offset=float(values.mean()),
        noise=noise,
        frequency=frequency,
        cycles=frequency * even.duration,
        samples_per_cycle=1 / (frequency * file_interval) if frequency else None,
        period=period,
        backwards=backwards,
        clipped=clipped,
    )


def _is_dead(centred: Array, noise: float) -> bool:
    """With no scale to go by: lost in its own noise, or faded away."""
    quarter = len(centred) // 4
    late = rms_above_noise(centred[-quarter:], noise)
    return late <= noise / 2 or late < _FADED_SHARE * float(centred[:quarter].std())


def _fastest_rhythm(centred: Array, noise: float) -> float:
    """In cycles a sample: the band that holds most of the signal's rate of change."""
    size = fft.next_fast_len(len(centred), real=True)
    power = np.abs(fft.rfft(centred, size)) ** 2 - noise**2 * len(centred)
    bins = np.arange(len(power))
    centres = np.geomspace(1, bins[-1], 200)
    low, high = (centres / _BAND).astype(int), np.minimum(centres * _BAND + 1, len(power)).astype(int)
    running = np.concatenate([[0], np.cumsum(power)])
    in_band = running[high] - running[low]
    best = int(np.argmax(np.where(in_band > _FAINTEST_RHYTHM * running[-1], in_band * centres**2, 0)))
    band = slice(low[best], high[best])
    return float(np.average(bins[band], weights=np.maximum(power[band], 1e-300))) / int(size)


def _self_likeness(centred: Array, noise: float) -> float:
    """The highest autocorrelation once the signal has first come unlike itself; 1 if it repeats exactly."""
    count = len(centred)
    size = fft.next_fast_len(count + count // 3, real=True)
    curve = fft.irfft(np.abs(fft.rfft(centred, size)) ** 2, size)[: count // 3] / (
        count - np.arange(count // 3)
    )
    unlike = np.flatnonzero(curve < 0)
    return float(curve[unlike[0] :].max() / max(curve[0] - noise**2, curve[0] / 2)) if len(unlike) else 0.0


def _dwells_in_two_lobes(centred: Array, orbit: float) -> bool:
    slow = uniform_filter1d(centred, round(1 / orbit))
    squares = slow * slow
    power = float(squares.mean())
    if power < _LOBE_POWER * centred.var():
        return False
    skewness, kurtosis = (squares * slow).mean() / power**1.5, (squares * squares).mean() / power**2
    return bool((skewness**2 + 1) / kurtosis > _LOBE_BIMODALITY)  # Sarle's coefficient


def _backward_share(centred: Array, pace: float) -> float:
    """Over a sixth of a cycle, since noise can outweigh the advance from one sample to the next."""
    signal = analytic_signal(centred)
    stride = int(np.clip(1 / (6 * pace), 1, len(signal) // 4)) if pace else 1
    return float(((signal[stride:] * signal[:-stride].conj()).imag < 0).mean())
