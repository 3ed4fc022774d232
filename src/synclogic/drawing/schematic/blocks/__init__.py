"""Networks of labelled blocks, whatever kind of oscillator they stand for.

There are three layouts: `graph` on a `lattice`, `wired` in `layers` with `channels` between them, and `named`
nets, which any network can fall back on.
"""

from collections.abc import Sequence
from functools import partial

from synclogic.drawing.schematic.blocks.graph import Edge, draw_graph
from synclogic.drawing.schematic.blocks.model import Block, Port, Term
from synclogic.drawing.schematic.blocks.named import draw_page, named_pages
from synclogic.drawing.schematic.blocks.wired import draw_wired
from synclogic.drawing.schematic.marks import Mark
from synclogic.drawing.schematic.sheets import Sheet

__all__ = ["Block", "Edge", "Port", "Term", "block_sheets", "graph_sheet"]

_TERMINALS_NOTE = "Terminals of the same name are joined."


def graph_sheet(
    design_name: str, blocks: Sequence[Block], edges: Sequence[Edge], notes: Sequence[str]
) -> Sheet | None:
    """A directed graph, if one can be drawn cleanly."""
    marks = draw_graph(blocks, edges)
    return _only_sheet(design_name, blocks, marks, notes) if marks else None


def block_sheets(design_name: str, blocks: Sequence[Block], notes: Sequence[str]) -> list[Sheet]:
    """One sheet with wires where that stays clean, and else as many as it takes with named nets."""
    if marks := draw_wired(blocks):
        return [_only_sheet(design_name, blocks, marks, notes)]
    pages = named_pages(blocks)
    return [
        Sheet(
            f"network-{number}" if len(pages) > 1 else "network",
            f"Network {number} of {len(pages)}" if len(pages) > 1 else "Network",
            design_name,
            (*notes, _TERMINALS_NOTE),
            partial(draw_page, page),
            _node_names([entry.block for column in page for entry in column]),
        )
        for number, page in enumerate(pages, start=1)
    ]


def _only_sheet(design_name: str, blocks: Sequence[Block], marks: list[Mark], notes: Sequence[str]) -> Sheet:
    names = [mark.labels[0].text for mark in marks if mark.kind == "terminal"]
    if len(set(names)) < len(names):
        notes = (*notes, _TERMINALS_NOTE)
    return Sheet("network", "Network", design_name, tuple(notes), lambda: marks, _node_names(blocks))


def _node_names(blocks: Sequence[Block]) -> tuple[str, ...]:
    return tuple(block.name for block in blocks if block.is_node)
