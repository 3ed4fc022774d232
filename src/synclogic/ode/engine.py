"""Runs in, traces out: packs runs into blocks of lanes and advances them in chunks."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from synclogic.design.chua import TERMINALS
from synclogic.design.run import Run
from synclogic.errors import EngineError
from synclogic.ode import chua
from synclogic.progress import Progress, portion, silent
from synclogic.trace import Array, Trace

# Python sees Ctrl-C only between calls of the kernel, so a call is kept to some tens of milliseconds.
_NODE_STEPS_PER_CALL = 200_000


class Block:
    """Up to `chua.LANES` runs that share their wiring and timing, advanced together."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = runs
        self.timing = runs[0].timing
        self.step = self.timing.ode_step
        self.lanes = math.ceil(len(runs) / chua.VECTOR_WIDTH) * chua.VECTOR_WIDTH
        self.nodes = chua.pack_nodes(runs)
        self.switch_to(0)

    def switch_to(self, position: int) -> None:
        """Set the input switches to each run's row at `position`."""
        self.links = chua.pack_links(self.runs, position)

    def advance(self, samples: int, *, record: bool, progress: Progress = silent) -> Array:
        """Move on by `samples`. Returns volts as `[lane, node, terminal, sample]`, if they are recorded."""
        substeps = self.timing.ode_substeps
        recorded = np.empty((len(self.runs) if record else 0, len(self.nodes), len(TERMINALS), samples))
        chunk = max(1, _NODE_STEPS_PER_CALL // (substeps * len(self.nodes)))
        for first in range(0, samples, chunk):
            count = min(chunk, samples - first)
            chua.advance(self.nodes, self.links, self.lanes, self.step, substeps, count, recorded, first)
            progress((first + count) / samples)
        if not np.isfinite(self.nodes["voltage"]).all():
            raise EngineError(
                f"{self.runs[0].design.name}: the ODE did not stay finite with a step of {self.step:.3g} s. "
                "Set a shorter simulation.step."
            )
        return recorded


def blocks(runs: Sequence[Run], width: int = chua.LANES) -> list[list[int]]:
    """The indices of `runs`, in groups of at most `width` that can share a block."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for index, run in enumerate(runs):
        alike[len(run.design.nodes), chua.wiring(run), run.timing, len(run.rows)].append(index)
    return [group[first : first + width] for group in alike.values() for first in range(0, len(group), width)]


def simulate(runs: Sequence[Run], progress: Progress = silent) -> Iterator[tuple[int, list[Trace]]]:
    """Each run's index and the judged window of each of its rows, a block at a time."""
    groups = blocks(runs)
    for number, indices in enumerate(groups):
        block = Block([runs[index] for index in indices])
        share = portion(progress, number / len(groups), (number + 1) / len(groups))
        yield from zip(indices, _windows(block, share), strict=True)


def _windows(block: Block, progress: Progress) -> list[list[Trace]]:
    timing, rows = block.timing, len(block.runs[0].rows)
    settled = timing.settle_samples / timing.row_samples
    windows: list[list[Trace]] = [[] for _ in block.runs]
    for position in range(rows):
        row_progress = portion(progress, position / rows, (position + 1) / rows)
        block.switch_to(position)
        block.advance(timing.settle_samples, record=False, progress=portion(row_progress, 0, settled))
        volts = block.advance(timing.window_samples, record=True, progress=portion(row_progress, settled, 1))
        time = timing.window_times(position)
        for lane, run in enumerate(block.runs):
            channels = {
                f"{name}.{terminal}": values
                for name, node_volts in zip(run.design.nodes, volts[lane], strict=True)
                for terminal, values in zip(TERMINALS, node_volts, strict=True)
            }
            windows[lane].append(Trace(time, channels))
    return windows
