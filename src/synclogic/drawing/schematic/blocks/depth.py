"""How far each block is from the inputs and references."""

from collections.abc import Sequence
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from synclogic.drawing.schematic.blocks.model import Block


def depths(blocks: Sequence[Block]) -> dict[Block, int]:
    """Inputs and references are at 0, the blocks of a loop share a depth, and the outputs come last."""
    driver = {block.net: number for number, block in enumerate(blocks)}
    links = [(driver[term.net], number) for number, block in enumerate(blocks) for term in block.terms]
    ends = np.array(links, dtype=np.int32).reshape(-1, 2).T
    matrix = coo_matrix((np.ones(len(links)), tuple(ends)), shape=(len(blocks), len(blocks)))
    loops: list[int] = connected_components(matrix, connection="strong")[1].tolist()
    feeding: dict[int, set[int]] = {loop: set() for loop in loops}
    for source, target in links:
        if loops[source] != loops[target]:
            feeding[loops[target]].add(loops[source])
    starts = {loop for loop, block in zip(loops, blocks, strict=True) if block.role in ("input", "reference")}
    depth: dict[int, int] = {}
    for loop in TopologicalSorter(feeding).static_order():
        depth[loop] = 0 if loop in starts else 1 + max((depth[each] for each in feeding[loop]), default=0)
    last = 1 + max(depth.values())
    return {
        block: last if block.role == "output" else depth[loop]
        for block, loop in zip(blocks, loops, strict=True)
    }
