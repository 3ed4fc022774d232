"""The time scales of a run, derived from the parts so that a circuit of any speed is resolved alike."""

import math
from dataclasses import dataclass

import numpy as np

from synclogic.design.quantities import SECOND, format_quantity
from synclogic.design.schema import Design
from synclogic.errors import InputError
from synclogic.trace import Array

_SETTLE_PERIODS = 60
_WINDOW_PERIODS = 300
_SAMPLES_PER_PERIOD = 24
_STEPS_PER_PERIOD = 120
_FEWEST_STEPS_PER_PERIOD = 40
_FEWEST_WINDOW_PERIODS = 1
# Step times fastest decay rate. RK4 turns unstable at 2.78, and is inaccurate well before.
_DEFAULT_STIFFNESS = 1.6
_MOST_STIFFNESS = 2.2


@dataclass(frozen=True)
class Timing:
    """The sampling grid of a row, and the steps that the engines take between samples."""

    interval: float
    """Seconds between samples."""
    settle_samples: int
    window_samples: int
    ode_substeps: int
    spice_step: float
    """ngspice's longest step in seconds. Its method is implicit, so stiffness does not shorten it."""

    @property
    def ode_step(self) -> float:
        return self.interval / self.ode_substeps

    @property
    def settle(self) -> float:
        return self.settle_samples * self.interval

    @property
    def window(self) -> float:
        return self.window_samples * self.interval

    @property
    def row_samples(self) -> int:
        return self.settle_samples + self.window_samples

    @property
    def row_duration(self) -> float:
        return self.row_samples * self.interval

    def window_times(self, position: int) -> Array:
        """The sample times of the judged window of the row at `position` in a sequence."""
        first = position * self.row_samples + self.settle_samples + 1
        return np.arange(first, first + self.window_samples, dtype=np.float64) * self.interval


def timing_of(design: Design) -> Timing:
    """The design's own times where it gives them, else ones that suit its oscillators."""
    asked = design.simulation
    periods = [node.period for node in design.nodes.values()]
    fastest, slowest = min(periods), max(periods)
    interval = _round_125(fastest / _SAMPLES_PER_PERIOD, up=False)
    settle = _round_125(_SETTLE_PERIODS * slowest, up=True) if asked.settle is None else asked.settle
    window = _round_125(_WINDOW_PERIODS * slowest, up=True) if asked.window is None else asked.window
    if window < _FEWEST_WINDOW_PERIODS * slowest:
        raise InputError(
            f"{design.name}: simulation.window: {_seconds(window)} is less than one cycle. "
            f"Give about {_seconds(_WINDOW_PERIODS * slowest)}."
        )

    rate = _fastest_rate(design)
    longest_step = min(fastest / _FEWEST_STEPS_PER_PERIOD, _MOST_STIFFNESS / rate)
    if asked.step is not None and asked.step > longest_step:
        raise InputError(
            f"{design.name}: simulation.step: {_seconds(asked.step)} is too long for this circuit, and the "
            f"result would be wrong. Give less than {_seconds(longest_step)}, or leave it out."
        )
    smooth_step = asked.step or fastest / _STEPS_PER_PERIOD
    ode_step = asked.step or min(smooth_step, _DEFAULT_STIFFNESS / rate)
    return Timing(
        interval=interval,
        settle_samples=round(settle / interval),
        window_samples=round(window / interval),
        ode_substeps=_substeps(interval, ode_step),
        spice_step=interval / _substeps(interval, smooth_step),
    )


def _fastest_rate(design: Design) -> float:
    """The largest decay rate, per second: with both op-amps saturated and every switch closed."""
    load = {(name, port): 1 / node.r5 for name, node in design.nodes.items() for port in ("vA", "vB")}
    for link in design.links("1" * len(design.inputs)):
        # Between like terminals a two-way pair of links pulls on the difference twice.
        load[link.target, link.port] += (2 if link.tap == link.port else 1) / link.r
    return max(
        max(
            (load[name, "vA"] + 1 / node.r1a + 1 / node.r2a) / node.c1,
            load[name, "vB"] / node.c2,
            node.esr / node.l,
        )
        for name, node in design.nodes.items()
    )


def _substeps(interval: float, step: float) -> int:
    return math.ceil(interval / step - 1e-9)


def _round_125(value: float, *, up: bool) -> float:
    decade = math.floor(math.log10(value))
    series = [float(f"{digit}e{decade}") for digit in (0.5, 1, 2, 5, 10, 20)]
    return min(v for v in series if v >= value) if up else max(v for v in series if v <= value)


def _seconds(value: float) -> str:
    return format_quantity(value, SECOND, 3)
