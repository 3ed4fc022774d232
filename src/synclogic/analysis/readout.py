"""From a trace to the bits of one row, with the margin of each and the reasons when one is in doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from synclogic.analysis.regime import NodeMeasures, measure_node
from synclogic.analysis.sync import SyncMeasures, measure_sync
from synclogic.design.readouts import State, SyncReadout
from synclogic.design.schema import DONT_CARE, Design
from synclogic.trace import Trace

UNDECIDED = "x"
Measure = Literal["epsilon", "lag_epsilon", "gamma"]
Cause = Literal["outer cycle", "dead", "too few cycles", "too weak", "wrong bit"]

_FEWEST_CYCLES = 20
# ε proves something only if unrelated signals of the same size would miss its threshold by this factor.
_CHANCE_EPSILON_FACTOR = 2.0
_DESCRIPTIONS: Mapping[State, str] = {
    "complete": "completely synchronized",
    "lag": "lag synchronized",
    "phase": "phase synchronized",
    "none": "not synchronized",
}


@dataclass(frozen=True)
class Readout:
    """One output bit and the measures behind it, as in `SyncMeasures`."""

    name: str
    nodes: tuple[str, ...]
    bit: str
    state: State | Literal["undecided"]
    gamma: float
    epsilon: float
    lag: float
    correlation: float
    lag_epsilon: float
    margin: float | None
    """The distance to the threshold that would flip the bit, as a share of that threshold.

    Negative when the bit is wrong, and None when it is undecided.
    """
    margin_measure: Measure | None
    cause: Cause | None
    """Why the bit is not the intended one."""

    @property
    def margin_text(self) -> str:
        """Such as "+30% ε"; empty when the bit is undecided."""
        if self.margin is None:
            return ""
        return f"{self.margin:+.0%} {'γ' if self.margin_measure == 'gamma' else 'ε'}"


@dataclass(frozen=True)
class RowResult:
    """One row of a truth table. Bits are strings, in which `x` is undecided and `-` accepts either."""

    inputs: str
    expected: str
    output: str
    passed: bool
    margin: float | None
    """The smallest margin of the bits that matter; None if one is undecided."""
    readouts: tuple[Readout, ...]
    nodes: dict[str, NodeMeasures]
    problems: tuple[str, ...]
    """Why the row fails."""
    warnings: tuple[str, ...] = field(default=())
    """Reasons for doubt that do not change the verdict."""


@dataclass(frozen=True)
class _Obstacle:
    cause: Cause
    sentence: str


def read_row(design: Design, row: str, trace: Trace) -> RowResult:
    """Judge the whole of `trace` as `row` of `design`."""
    even = trace.uniform()
    expected = design.truth_table[row]
    involved = design.upstream((node for rule in design.outputs.values() for node in rule.nodes), row)
    nodes = {
        name: measure_node(even, name, swing=node.swing)
        for name, node in design.nodes.items()
        if name in involved or {f"{name}.vA", f"{name}.vB"} <= even.channels.keys()
    }
    readouts, problems = [], []
    for (name, rule), wanted in zip(design.outputs.items(), expected, strict=True):
        measures = measure_sync(even, *rule.channels)
        upstream = {node: nodes[node] for node in design.upstream(rule.nodes, row)}
        obstacles = _regime_obstacles(upstream) or _signal_obstacles(name, rule, measures, even, nodes)
        readout = _readout(name, rule, measures, wanted, obstacles)
        readouts.append(readout)
        problems += [obstacle.sentence for obstacle in obstacles]
        if readout.cause == "wrong bit":
            problems.append(_wrong_bit(readout, rule, measures, wanted))
    output = "".join(readout.bit for readout in readouts)
    margins = [r.margin for r, bit in zip(readouts, expected, strict=True) if bit != DONT_CARE]
    return RowResult(
        inputs=row,
        expected=expected,
        output=output,
        passed=not problems,
        margin=None if UNDECIDED in output else min((m for m in margins if m is not None), default=None),
        readouts=tuple(readouts),
        nodes=nodes,
        problems=tuple(dict.fromkeys(problems)),
    )


def with_warnings(design: Design, result: RowResult, trace: Trace) -> RowResult:
    """`result` with the doubts that a second look at its trace raises."""
    middle = float(trace.time[0]) + trace.duration / 2
    warnings = []
    for readout, rule in zip(result.readouts, design.outputs.values(), strict=True):
        if readout.cause is not None:
            continue
        halves = trace.between(-math.inf, middle), trace.between(middle, math.inf)
        if any(_bit(rule, measure_sync(half, *rule.channels)) != readout.bit for half in halves):
            warnings.append(
                f"Output '{readout.name}' is unsteady: half of the window alone reads the other bit. "
                "Try a longer simulation.window, and other seeds."
            )
        regimes = {result.nodes[node].regime for node in rule.nodes}
        regular = {"periodic"} if readout.state == "complete" else {"periodic", "single scroll"}
        if readout.state != "none" and readout.bit == "1" and regimes <= regular:
            warnings.append(
                f"{_listed(rule.nodes)} are {' and '.join(sorted(regimes))}, and such oscillators keep "
                "step by chance. Compare with the --uncoupled control."
            )
    return replace(result, warnings=(*result.warnings, *warnings))


def _bit(rule: SyncReadout, measures: SyncMeasures) -> str:
    return "1" if measures.state(rule.epsilon, rule.gamma) in rule.one else "0"


def _readout(
    name: str, rule: SyncReadout, measures: SyncMeasures, wanted: str, obstacles: list[_Obstacle]
) -> Readout:
    if obstacles:
        return Readout(
            name, rule.nodes, UNDECIDED, "undecided", **vars(measures),
            margin=None, margin_measure=None, cause=obstacles[0].cause,
        )  # fmt: skip
    bit = _bit(rule, measures)
    right = wanted in (bit, DONT_CARE)
    distance, measure = _distance_to_flip(rule, measures, bit)
    return Readout(
        name, rule.nodes, bit, measures.state(rule.epsilon, rule.gamma), **vars(measures),
        margin=distance if right else -distance, margin_measure=measure, cause=None if right else "wrong bit",
    )  # fmt: skip


def _distance_to_flip(rule: SyncReadout, measures: SyncMeasures, bit: str) -> tuple[float, Measure]:
    """How far the measures are from the nearest state that reads as the other bit."""
    # Each is positive when its test for synchronization holds.
    tests: tuple[tuple[float, Measure], ...] = (
        (1 - measures.epsilon / rule.epsilon, "epsilon"),
        (1 - measures.lag_epsilon / rule.epsilon, "lag_epsilon"),
        (measures.gamma / rule.gamma - 1, "gamma"),
    )
    distances = []
    for rank, state in enumerate(_DESCRIPTIONS):
        if (state in rule.one) != (bit == "1"):
            # A state needs its own test to hold and those of the closer states to fail.
            own_test = [(-slack, measure) for slack, measure in tests[rank : rank + 1]]
            distances.append(max([*tests[:rank], *own_test]))
    return min(distances)


def _regime_obstacles(nodes: Mapping[str, NodeMeasures]) -> list[_Obstacle]:
    outer = [name for name, node in nodes.items() if node.regime == "outer cycle"]
    dead = [name for name, node in nodes.items() if node.regime == "dead"]
    # At rest near 0 V, R5 outweighs the diode's inner slope. Elsewhere it has damped a scroll.
    at_zero = [name for name in dead if abs(nodes[name].offset) < 0.1]
    parked = [name for name in dead if name not in at_zero]
    findings: list[tuple[list[str], Cause, str]] = [
        (outer, "outer cycle", "on the outer cycle, swinging from rail to rail. Raise R5, or raise the ESR."),
        (parked, "dead", "dead, at rest in the centre of a scroll. Lower R5, or lower the ESR."),
        (at_zero, "dead", "dead, at rest near 0 V. Raise R5 and lower the ESR, or load vA less."),
    ]
    return [
        _Obstacle(cause, f"{_listed(names)} {'is' if len(names) == 1 else 'are'} {finding}")
        for names, cause, finding in findings
        if names
    ]


def _signal_obstacles(
    name: str, rule: SyncReadout, measures: SyncMeasures, trace: Trace, nodes: Mapping[str, NodeMeasures]
) -> list[_Obstacle]:
    cycles = min(nodes[node].frequency for node in rule.nodes) * trace.duration
    if cycles < _FEWEST_CYCLES:
        sentence = (
            f"The window holds {cycles:.0f} cycles of {_listed(rule.nodes)}, and a verdict needs "
            f"{_FEWEST_CYCLES}. Lengthen simulation.window."
        )
        return [_Obstacle("too few cycles", sentence)]
    # The mean |x - y| of two independent Gaussian signals.
    chance = math.sqrt(2 / math.pi * sum(trace[channel].var() for channel in rule.channels))
    close = min(measures.epsilon, measures.lag_epsilon) < rule.epsilon
    if close and chance < _CHANCE_EPSILON_FACTOR * rule.epsilon:
        sentence = (
            f"{_listed(rule.nodes)} are almost dead: unrelated signals this small would give "
            f"ε = {chance:.2g} V, too near the threshold of {rule.epsilon:g} V. "
            f"Lower R5, or lower {name}.epsilon."
        )
        return [_Obstacle("too weak", sentence)]
    return []


def _wrong_bit(readout: Readout, rule: SyncReadout, measures: SyncMeasures, wanted: str) -> str:
    state = _DESCRIPTIONS[measures.state(rule.epsilon, rule.gamma)]
    return (
        f"Output '{readout.name}' is {readout.bit} and should be {wanted}: {_listed(rule.nodes)} are {state} "
        f"(ε = {measures.epsilon:.3f} V against {rule.epsilon:g} V, "
        f"γ = {measures.gamma:.2f} against {rule.gamma:g})."
    )


def _listed(names: list[str] | tuple[str, ...]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
