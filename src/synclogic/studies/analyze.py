"""Measure a recording: each channel by itself, and the synchronization of one pair."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from synclogic.analysis.chance import chance_gamma
from synclogic.analysis.channel import ChannelMeasures, measure_channel
from synclogic.analysis.clipping import clipped_share
from synclogic.analysis.conditioning import MOST_SAMPLES, conditioned, without_offsets
from synclogic.analysis.doubts import (
    Doubt,
    clipping_doubts,
    closeness_doubts,
    locking_doubts,
    phase_doubts,
    sampling_doubts,
)
from synclogic.analysis.pair_readout import FEWEST_CYCLES, too_weak_to_tell
from synclogic.analysis.regime import measure_node
from synclogic.analysis.sync import FEWEST_SAMPLES, measure_sync
from synclogic.errors import InputError
from synclogic.files import PathLike
from synclogic.recordings.reading import read_recording
from synclogic.recordings.recording import Recording
from synclogic.results.analyze import AnalyzeResult
from synclogic.studies.channel_names import channel_named, node_and_terminal, split_list
from synclogic.studies.verify import checked_seed
from synclogic.trace import Trace

# γ must clear its chance level by this, or the ends of two steady sines would decide.
_GAMMA_LEAD = 0.02


def analyze(
    recording: Trace | PathLike | Iterable[PathLike],
    *,
    channels: str | Sequence[str] | None = None,
    sample_rate: float | str | None = None,
    step: int | None = None,
    plot: int | str | None = None,
    epsilon: float = 0.1,
    gamma: float = 0.85,
    swing: float = 13.5,
    remove_offset: bool = False,
    seed: int = 0,
) -> AnalyzeResult:
    """Measure a trace, or files as `read_recording` opens them.

    `channels` is the pair, such as "CH1,CH2"; by default the first two vB, or else the first two of one unit.
    `epsilon`, in their unit, and `gamma` are the thresholds of the state. `swing` is where a Chua circuit's
    op-amps saturate, in volts. `remove_offset` compares the pair without its means. `seed` draws the surrogates.
    """
    seed = checked_seed(seed)
    for option, value, most in (
        ("epsilon", epsilon, math.inf),
        ("gamma", gamma, 1),
        ("swing", swing, math.inf),
    ):
        if not 0 < value < most:
            raise InputError(
                f"--{option}: {value:g} is out of range. Give more than 0{' and less than 1' * (most == 1)}."
            )
    if not isinstance(recording, Trace):
        recording = read_recording(recording, sample_rate=sample_rate, step=step, plot=plot)
    elif (sample_rate, step, plot) != (None, None, None):
        raise InputError("sample_rate, step and plot are for reading files. Leave them out with a Trace.")
    if not recording.channels:
        raise InputError("The trace has no channel. Give it one.")
    pair = _chosen_pair(recording, channels)
    even = conditioned(recording)
    measures = _measure_channels(recording, even, swing)
    doubts = [doubt for name in pair or measures for doubt in _channel_doubts(name, measures[name])]
    found: dict[str, Any] = {}
    if pair:
        both = Trace(even.time, {name: even[name] for name in pair}, even.units)
        own = measures[pair[0]], measures[pair[1]]
        if remove_offset:
            both, own = without_offsets(both), (replace(own[0], offset=0.0), replace(own[1], offset=0.0))
        found = _measure_pair(both, own, epsilon, gamma, seed, doubts)
    notes = list(recording.warnings) if isinstance(recording, Recording) else []
    if len(even.time) == MOST_SAMPLES and even.duration < 0.99 * recording.duration:
        notes.append(
            f"Only the first {even.duration:.3g} s were measured, which is {MOST_SAMPLES:,} samples."
        )
    files = recording.files.values() if isinstance(recording, Recording) else ()
    return AnalyzeResult(
        files=tuple(dict.fromkeys(file.name for file in files)),
        channels=tuple(recording.channels),
        samples=len(recording.time),
        start=float(recording.time[0]),
        stop=float(recording.time[-1]),
        averaged=round(max(1.0, even.interval / recording.interval), 2),
        measures=measures,
        pair=pair,
        epsilon_threshold=epsilon,
        gamma_threshold=gamma,
        offset_removed=remove_offset,
        seed=seed,
        warnings=(*notes, *(doubt.sentence for doubt in doubts)),
        trace=recording,
        **found,
    )


def _chosen_pair(trace: Trace, typed: str | Sequence[str] | None) -> tuple[str, str] | None:
    if typed is None:
        v_b = [name for name in trace.channels if (node_and_terminal(name) or "  ")[1] == "vB"]
        names = v_b if len(v_b) > 1 else sorted(trace.channels, key=lambda name: trace.units[name] == "A")
        return next(
            (pair for pair in combinations(names, 2) if trace.units[pair[0]] == trace.units[pair[1]]), None
        )
    asked = split_list(typed) if isinstance(typed, str) else typed
    names = [channel_named(name, trace.channels, "--channels") for name in asked]
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(f"--channels: {typed!r} is not a pair. Name two of {', '.join(trace.channels)}.")
    return names[0], names[1]


def _measure_channels(recording: Trace, even: Trace, swing: float) -> dict[str, ChannelMeasures]:
    """Where an oscillator's vA and vB are both there, they get the regime that they show together."""
    measures = {
        name: measure_channel(
            even, name, file_interval=recording.interval, clipped=clipped_share(values), swing=swing
        )
        for name, values in recording.channels.items()
    }
    places = {place: name for name in measures if (place := node_and_terminal(name))}
    for node in {node for node, _ in places}:
        names: Mapping[str, str] = {t: name for (owner, t), name in places.items() if owner == node}
        if len(names) == 2 and all(measures[name].regime != "undecided" for name in names.values()):
            both = measure_node(
                Trace(even.time, {f"N.{t}": even[n] for t, n in names.items()}), "N", swing=swing
            )
            for name in names.values():
                measures[name] = replace(measures[name], regime=both.regime, period=both.period)
    return measures


def _channel_doubts(name: str, channel: ChannelMeasures) -> list[Doubt]:
    if channel.regime == "dead":
        return [Doubt(f"{name} is dead: it is constant, has faded away, or holds only noise.", grave=True)]
    doubts = [*clipping_doubts(name, channel), *sampling_doubts(name, channel.samples_per_cycle)]
    if channel.regime == "outer cycle":
        sentence = (
            f"{name} is as large and regular as a Chua circuit's outer cycle, on which any two look "
            "synchronized. Raise R5; if it is another kind of signal, give a larger --swing."
        )
        doubts.append(Doubt(sentence, grave=True))
    if channel.cycles < FEWEST_CYCLES:
        sentence = (
            f"{name} has too few cycles: {channel.cycles:.1f}, where a verdict needs {FEWEST_CYCLES}. "
            "Capture a longer time."
        )
        return [*doubts, Doubt(sentence, grave=True)]
    return [*doubts, *phase_doubts(name, channel)]


def _measure_pair(
    pair: Trace,
    channels: tuple[ChannelMeasures, ChannelMeasures],
    epsilon: float,
    gamma: float,
    seed: int,
    doubts: list[Doubt],
) -> dict[str, Any]:
    """The result's fields for the pair. Its own doubts are added to those of its channels."""
    if len(pair.time) < FEWEST_SAMPLES:
        return {"state": "undecided"}
    first, second = pair.channels
    sync = measure_sync(pair, first, second)
    chance, state = chance_gamma(pair[first], pair[second], seed), sync.state(epsilon, gamma)
    trusted = not any(doubt.grave for doubt in doubts)
    if trusted:
        doubts += closeness_doubts(pair, sync, channels, epsilon)
    if trusted and state == "none":
        doubts += locking_doubts(pair, sync.gamma, gamma)
    if trusted and (unrelated := too_weak_to_tell(sync, pair[first], pair[second], epsilon)) is not None:
        sentence = (
            f"{first} and {second} are so small that unrelated signals would give ε = {unrelated:.2g} "
            f"{channels[0].unit}, too near the threshold of {epsilon:g}. Check the probes' factor, or lower --epsilon."
        )
        doubts.append(Doubt(sentence, grave=True))
    if trusted and state != "none" and sync.gamma < chance + _GAMMA_LEAD:
        sentence = (
            f"γ = {sync.gamma:.2f} is no more than chance gives ({chance:.2f}): signals this regular keep step "
            "with no coupling. Capture a longer time, or compare with the coupling cut."
        )
        doubts.append(Doubt(sentence, grave=state == "phase"))
    # ε needs no phase, but only γ can tell the other two states apart.
    needs_a_phase = state in ("phase", "none") and any(phase_doubts("", each) for each in channels)
    undecided = needs_a_phase or any(doubt.grave for doubt in doubts)
    return {**vars(sync), "gamma_chance": chance, "state": "undecided" if undecided else state}
