"""`Run`: what an engine is asked to simulate."""

import random
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from synclogic.design.schema import Design
from synclogic.design.timing import Timing, timing_of
from synclogic.errors import InputError

MOST_STEPS = 10**9
_LARGEST_START = 0.5
_LARGEST_LEAKAGE = 100e-9


class Start(NamedTuple):
    """An oscillator's seeded imperfections. vB and the inductor's current start at zero."""

    v_a: float
    leakage: float
    """A steady current into vA, in amperes.

    Without it, twins with identical parts that have once synchronized merge to the last bit and stay
    merged after the cause has gone. It is a hundredth of what a TL082's offset voltage drives.
    """


@dataclass(frozen=True)
class Run:
    """One power-up of a design, with `rows` applied one after another."""

    design: Design
    rows: tuple[str, ...]
    seed: int

    @cached_property
    def timing(self) -> Timing:
        return timing_of(self.design)

    def start(self, node: str) -> Start:
        """The same in every engine, and independent of the other runs in a batch."""
        # Python promises that this stream never changes, which keeps exported decks reproducible.
        stream = random.Random(f"{self.seed}/{self.rows[0]}/{node.lower()}")
        v_a, leakage = (limit * (2 * stream.random() - 1) for limit in (_LARGEST_START, _LARGEST_LEAKAGE))
        return Start(round(v_a, 6), round(leakage, 12))

    def check_length(self, step: float) -> None:
        """Refuse a run that would take more than `MOST_STEPS` steps of `step` seconds."""
        steps = len(self.rows) * self.timing.row_duration / step
        if steps > MOST_STEPS:
            raise InputError(
                f"{self.design.name}: simulation: the run would take {steps:.2g} steps of {step:.2g} s, "
                f"and the limit is {MOST_STEPS:.0g}. Shorten settle and window, "
                "or look for a part that is far too small."
            )


def plan_runs(design: Design, rows: tuple[str, ...], seed: int, *, sequence: bool) -> list[Run]:
    """One run for the whole sequence, or one for each row."""
    if sequence:
        return [Run(design, rows, seed)]
    return [Run(design, (row,), seed) for row in rows]
