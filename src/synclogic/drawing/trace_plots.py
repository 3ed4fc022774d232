"""Plots of a truth table's traces: a panel for each row and output, and a line for each engine."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synclogic.analysis.readout import Readout, RowResult
from synclogic.analysis.sync import sync_over_time
from synclogic.design.readouts import SyncReadout
from synclogic.drawing.figures import BLUE, GREY, INK, ORANGE, RED, WIDTH_INCHES, new_figure, tidy
from synclogic.errors import InputError
from synclogic.results.verify import VerifyResult
from synclogic.trace import Trace

MOST_PANELS = 32
_COLUMNS = 4
_CYCLES_SHOWN = 10
_ORBIT_SAMPLES = 4000
_SLIDING_WINDOWS = 8
_FEWEST_SLIDING_SAMPLES = 16
_LINE_INCHES = 2.15


class _Panel(NamedTuple):
    result: VerifyResult
    row: RowResult
    trace: Trace
    readout: Readout
    rule: SyncReadout


def traces(results: Sequence[VerifyResult]) -> Figure:
    """The last cycles of the two signals that each bit is read from."""

    def draw(axes: Axes, panel: _Panel) -> None:
        period = panel.result.definition.nodes[panel.rule.nodes[0]].period
        end = panel.trace.time[-1]
        shown = panel.trace.between(end - _CYCLES_SHOWN * period, end)
        for channel, colour, width in zip(panel.rule.channels, (BLUE, ORANGE), (1.8, 0.9), strict=True):
            axes.plot(1e3 * (shown.time - shown.time[0]), shown[channel], colour, lw=width, label=channel)
        axes.set(xlabel="time (ms)", ylabel=f"{panel.rule.signal} (V)")

    return _grid(results, draw)


def xy(results: Sequence[VerifyResult]) -> Figure:
    """One signal against the other, as a scope shows them in XY mode."""

    def draw(axes: Axes, panel: _Panel) -> None:
        first, second = panel.rule.channels
        x, y = (panel.trace[channel][-_ORBIT_SAMPLES:] for channel in (first, second))
        axes.plot(x, y, BLUE, lw=0.35, alpha=0.8)
        axes.set(xlabel=f"{first} (V)", ylabel=f"{second} (V)")

    return _grid(results, draw)


def attractors(results: Sequence[VerifyResult]) -> Figure:
    """vB against vA for both oscillators of each pair."""

    def draw(axes: Axes, panel: _Panel) -> None:
        for node, colour in zip(panel.rule.nodes, (BLUE, ORANGE), strict=True):
            v_a, v_b = (panel.trace[f"{node}.{terminal}"][-_ORBIT_SAMPLES:] for terminal in ("vA", "vB"))
            axes.plot(v_a, v_b, colour, lw=0.35, alpha=0.75, label=node)
        axes.set(xlabel="vA (V)", ylabel="vB (V)")

    return _grid(results, draw)


def course(results: Sequence[VerifyResult]) -> Figure:
    """ε and γ in a sliding window, each as a multiple of its threshold."""

    def draw(axes: Axes, panel: _Panel) -> None:
        trace = panel.trace
        window = max(trace.duration / _SLIDING_WINDOWS, _FEWEST_SLIDING_SAMPLES * trace.interval)
        sliding = sync_over_time(trace, *panel.rule.channels, window, max_lag=0)
        time = 1e3 * (sliding.time - trace.time[0])
        axes.axhline(1, color=GREY, lw=1)
        axes.plot(
            time, sliding["epsilon"] / panel.rule.epsilon, BLUE, lw=1.2, label=f"ε / {panel.rule.epsilon:g} V"
        )
        axes.plot(
            time, sliding["gamma"] / panel.rule.gamma, ORANGE, lw=1.2, label=f"γ / {panel.rule.gamma:g}"
        )
        axes.set(xlabel="time in the window (ms)", ylabel="× threshold")

    return _grid(results, draw)


def plotted_rows(results: Sequence[VerifyResult]) -> list[int]:
    """The positions of the rows that fit in a figure. Failing rows are the last to be left out."""
    first = results[0]
    room = max(1, MOST_PANELS // (len(results) * len(first.definition.outputs)))
    by_urgency = sorted(range(len(first.rows)), key=lambda n: all(each.rows[n].passed for each in results))
    return sorted(by_urgency[:room])


def _grid(results: Sequence[VerifyResult], draw: Callable[[Axes, _Panel], None]) -> Figure:
    if not all(result.traces for result in results):
        raise InputError("This result has no traces. Open it from the folder that holds its CSV files.")
    positions, rules = plotted_rows(results), list(results[0].definition.outputs.values())
    columns = min(_COLUMNS, len(positions))
    lines = [
        [
            _Panel(result, result.rows[n], result.traces[n], result.rows[n].readouts[output], rule)
            for n in positions[block * columns : (block + 1) * columns]
        ]
        for output, rule in enumerate(rules)
        for block in range(math.ceil(len(positions) / columns))
        for result in results
    ]
    figure = new_figure(_LINE_INCHES * len(lines) + 0.2, WIDTH_INCHES * (columns + 1) / (_COLUMNS + 1))
    grid = figure.subplots(len(lines), columns, squeeze=False)
    for panels, line in zip(lines, grid, strict=True):
        for panel, axes in zip(panels, line, strict=False):
            draw(tidy(axes), panel)
            _label(axes, panel, named=len(rules) > 1, leftmost=axes is line[0])
        for unused in line[len(panels) :]:
            unused.remove()
        _add_legend(line[len(panels) - 1])
    _same_limits(figure.axes)
    return figure


def _label(axes: Axes, panel: _Panel, *, named: bool, leftmost: bool) -> None:
    output = f"{panel.readout.name} = " if named else ""
    fault = {None: "", "wrong bit": " (wrong)"}.get(panel.readout.cause, " (undecided)")
    title = f"{panel.result.engine.upper()}  {panel.row.inputs} → {output}{panel.readout.bit}{fault}"
    axes.set_title(title, fontsize=9, loc="left", color=RED if fault else INK)
    axes.xaxis.label.set(fontsize=8)
    axes.yaxis.label.set(fontsize=8, visible=leftmost)


def _add_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        legend = axes.legend(
            loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False, handlelength=1
        )
        for handle in legend.get_lines():
            handle.set(linewidth=2, alpha=1)


def _same_limits(panels: Sequence[Axes]) -> None:
    """As sharex and sharey would give, at a fraction of their cost."""
    x, y = ([limit for axes in panels for limit in get(axes)] for get in (Axes.get_xlim, Axes.get_ylim))
    for axes in panels:
        axes.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))
        axes.locator_params(nbins=4)
