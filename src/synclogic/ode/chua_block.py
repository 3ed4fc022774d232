"""Chua designs, packed for their kernel: one run a lane."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from synclogic.design.chua import TERMINALS, ChuaDesign, ChuaOscillator
from synclogic.design.run import Run
from synclogic.ode import chua as kernel
from synclogic.ode.block import VECTOR_WIDTH, Block, aligned_zeros
from synclogic.trace import Array


class ChuaBlock(Block[ChuaDesign]):
    def __init__(self, runs: Sequence[Run[ChuaDesign]]) -> None:
        super().__init__(runs)
        self.nodes = aligned_zeros(self.node_count, kernel.NODE)  # spare lanes stay all zero
        self._used = np.s_[:, : len(runs)]
        columns: dict[str, list[float]] = defaultdict(list)
        for run in runs:
            for name, oscillator in run.design.nodes.items():
                for field, value in _node_fields(oscillator, *run.start(name)).items():
                    columns[field].append(value)
        for field, values in columns.items():
            self.nodes[field][self._used] = np.reshape(values, (len(runs), self.node_count)).T
        inv_c1, inv_c2, inv_l = (self.nodes[field][self._used] for field in ("inv_c1", "inv_c2", "inv_l"))
        self._volts_per_unit = np.array([inv_c1, np.ones_like(inv_c1), np.sqrt(inv_c2 / inv_l)])
        self.switch_to(0)

    @staticmethod
    def capacity(run: Run[Any]) -> int:
        return kernel.LANES

    @staticmethod
    def batch_key(run: Run[Any]) -> tuple[tuple[int, int, int, int], ...]:
        """Source, tap, target and port of each coupling and then each input, as indices."""
        index = {name: position for position, name in enumerate(run.design.nodes)}
        return tuple(
            (index[link.source], TERMINALS.index(link.tap), index[link.target], TERMINALS.index(link.port))
            for link in (*run.design.couplings, *run.design.inputs.values())
        )

    def switch_to(self, position: int) -> None:
        """An open switch conducts nothing."""
        blank = np.zeros(kernel.LANES)
        self.links = np.array([(*ends, blank, blank) for ends in self.batch_key(self.runs[0])], kernel.LINK)
        for lane, run in enumerate(self.runs):
            links = (*run.design.couplings, *run.design.inputs.values())
            closed = "1" * len(run.design.couplings) + run.rows[position]
            self.links["sign"][:, lane] = [link.sign for link in links]
            self.links["conductance"][:, lane] = [
                int(bit) / link.r for link, bit in zip(links, closed, strict=True)
            ]

    def integrate(self, samples: int, recorded: Array, first: int) -> None:
        lanes = math.ceil(len(self.runs) / VECTOR_WIDTH) * VECTOR_WIDTH
        by_lane = recorded.reshape(-1, self.node_count, len(TERMINALS), recorded.shape[1])
        timing = self.timing
        kernel.advance(
            self.nodes, self.links, lanes, timing.ode_step, timing.ode_substeps, samples, by_lane, first
        )

    def state(self) -> Array:
        state: Array = (
            np.array([self.nodes[field][self._used] for field in kernel.STATE]) * self._volts_per_unit
        )
        return state

    def set_state(self, state: Array) -> None:
        for field, values in zip(kernel.STATE, state / self._volts_per_unit, strict=True):
            self.nodes[field][self._used] = values


def _node_fields(oscillator: ChuaOscillator, v_a: float, leakage: float) -> dict[str, float]:
    inner, outer = sorted(oscillator.converters, key=lambda converter: converter.breakpoint)

    def charge(voltage: float) -> float:
        return oscillator.c1 * voltage + sum(
            each.capacitance * max(-each.breakpoint, min(voltage, each.breakpoint)) for each in (inner, outer)
        )

    stray_capacitance, shunt = oscillator.gyrator_strays
    fields = {
        "shunt": shunt,
        "g5": 1 / oscillator.r5,
        "inv_c1": 1 / oscillator.c1,
        "inv_c2": 1 / (oscillator.c2 + stray_capacitance),
        "inv_l": 1 / oscillator.l,
        "esr": oscillator.esr,
        "swing": oscillator.swing,
        "leakage": leakage,
        "q_a": charge(v_a),
    }
    # Inwards from saturation, each breakpoint adds a capacitance and so takes away an elastance.
    capacitance = oscillator.c1
    for half, converter in enumerate((outer, inner), start=1):
        fields[f"gain_{half}"] = converter.gain
        fields[f"conductance_{half}"] = converter.conductance
        fields[f"knee_charge_{half}"] = charge(converter.breakpoint)
        fields[f"knee_elastance_{half}"] = 1 / capacitance - 1 / (capacitance + converter.capacitance)
        capacitance += converter.capacitance
    return fields
