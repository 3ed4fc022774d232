"""A small network as a directed graph: straight edges, each with its text beside it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from matplotlib.path import Path
from matplotlib.transforms import Bbox

from synclogic.drawing.schematic.blocks.lattice import Cell, orientations, place
from synclogic.drawing.schematic.blocks.model import Block
from synclogic.drawing.schematic.blocks.shapes import (
    CORNER_RADIUS,
    LINE_PITCH,
    arrow,
    body,
    body_height,
    body_width,
)
from synclogic.drawing.schematic.lettering import NOTE
from synclogic.drawing.schematic.marks import Box, Label, Mark, Point, Stroke, bounds

_MOST_BLOCKS, _MOST_PAIRS = 20, 32
_SPACINGS = (2.2, 2.8, 3.4, 4.2, 5.2, 6.5)
"""Between blocks. The least that leaves room for every label is taken."""
_TWIN_OFFSET = 0.3
_BAR_GAP = 0.2
_DASH = 0.2
_LABEL_GAP, _LABEL_CLEARANCE, _OTHER_EDGE_CLEARANCE = 0.16, 0.12, 0.4
_LABEL_PLACES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74)


@dataclass(frozen=True, eq=False)
class Edge:
    source: Block
    target: Block
    lines: tuple[str, ...] = ()
    arrowhead: bool = True
    bar: bool = False
    dashed: bool = False


def draw_graph(blocks: Sequence[Block], edges: Sequence[Edge]) -> list[Mark] | None:
    """None if it is too large or too dense, or has an edge for which a straight line has no room."""
    if len(blocks) > _MOST_BLOCKS:
        return None
    bundles = defaultdict(list)
    for edge in edges:
        one, other = sorted((blocks.index(edge.source), blocks.index(edge.target)))
        bundles[one, other].append(edge)
    # A third line between two blocks would have no free side for its text.
    if len(bundles) > _MOST_PAIRS or any(
        one == other or len(each) > 2 for (one, other), each in bundles.items()
    ):
        return None
    offsets = dict.fromkeys(edges, 0.0)
    for first, second in (bundle for bundle in bundles.values() if len(bundle) == 2):
        offsets[first] = _TWIN_OFFSET
        offsets[second] = -_TWIN_OFFSET if second.source is first.source else _TWIN_OFFSET
    cells = min(orientations(place(len(blocks), bundles)), key=lambda cells: _awkwardness(blocks, cells))
    attempts = (_attempt(_boxes(blocks, cells, spacing), offsets) for spacing in _SPACINGS)
    return next(filter(None, attempts), None)


def _awkwardness(blocks: Sequence[Block], cells: Sequence[Cell]) -> tuple[int, int, int]:
    """Best is low, with the inputs above the outputs, and with what was declared first on the left."""
    rows = [y for _, y in cells]
    downhill = {"input": -1, "output": 1}
    mean_row, mean_x = sum(rows) / len(rows), sum(x for x, _ in cells) / len(cells)
    return (
        max(rows) - min(rows),
        round(
            100
            * sum(downhill.get(block.role, 0) * (y - mean_row) for block, y in zip(blocks, rows, strict=True))
        ),
        round(-100 * sum(number * (x - mean_x) for number, (x, _) in enumerate(cells))),
    )


def _boxes(blocks: Sequence[Block], cells: Sequence[Cell], spacing: float) -> dict[Block, Box]:
    nodes = [block for block in blocks if block.is_node]
    node_size = max(map(body_width, nodes)), max(map(body_height, nodes)) + 0.2
    sizes = [node_size if block.is_node else (body_width(block), body_height(block)) for block in blocks]
    across = (max(width for width, _ in sizes) + spacing) / 2
    down = max(height for _, height in sizes) + 0.8 * spacing
    return {
        block: Box(
            x * across - width / 2, y * down - height / 2, x * across + width / 2, y * down + height / 2
        )
        for block, (x, y), (width, height) in zip(blocks, cells, sizes, strict=True)
    }


def _attempt(boxes: dict[Block, Box], offsets: dict[Edge, float]) -> list[Mark] | None:
    lines = {edge: _line(edge, boxes, offset) for edge, offset in offsets.items()}
    for edge, line in lines.items():
        passed = (box for block, box in boxes.items() if block not in (edge.source, edge.target))
        if any(_touches(line, box.padded(_OTHER_EDGE_CLEARANCE)) for box in passed):
            return None
    arrows = {
        edge: _dashes(*line) if edge.dashed else arrow("edge", *line, arrowhead=edge.arrowhead, bar=edge.bar)
        for edge, line in lines.items()
    }
    heads = [fill.outline for mark in arrows.values() for fill in mark.fills]
    taken = list(boxes.values())
    for edge in (edge for edge in lines if edge.lines):
        for labels in _label_places(edge.lines, *lines[edge], offsets[edge]):
            box = bounds([Mark("text", labels=labels)]).padded(_LABEL_CLEARANCE)
            wide = box.padded(_OTHER_EDGE_CLEARANCE - _LABEL_CLEARANCE)
            if not (
                any(_overlap(box, other) for other in taken)
                or any(_touches(line, wide) for other, line in lines.items() if other is not edge)
                or any(_touches(head, box) for head in heads)
            ):
                arrows[edge] = arrows[edge].labelled(*labels)
                taken.append(wide)
                break
        else:
            return None
    return [*(body(block, box) for block, box in boxes.items()), *arrows.values()]


def _line(edge: Edge, boxes: dict[Block, Box], offset: float) -> tuple[Point, Point]:
    """From outline to outline, `offset` to the left of the line through their centres."""
    first, second = (_centre(boxes[block]) for block in (edge.source, edge.target))
    x, y = _leftwards(first, second)
    start, end = ((point[0] + offset * x, point[1] + offset * y) for point in (first, second))
    return (
        _exit(edge.source, boxes[edge.source], start, end, 0.0),
        _exit(edge.target, boxes[edge.target], end, start, _BAR_GAP if edge.bar else 0.0),
    )


def _exit(block: Block, box: Box, inside: Point, outside: Point, gap: float) -> Point:
    """Where the way from `inside` to `outside` is `gap` clear of the block, by bisection."""
    radius = CORNER_RADIUS if block.is_node else 0.0
    core = box.padded(-radius)
    for _ in range(20):
        x, y = middle = _between(inside, outside, 0.5)
        clear = math.hypot(max(core.left - x, 0, x - core.right), max(core.bottom - y, 0, y - core.top))
        inside, outside = (inside, middle) if clear > radius + gap else (middle, outside)
    return outside


def _dashes(start: Point, end: Point) -> Mark:
    parts = 2 * round(math.dist(start, end) / _DASH / 2) + 1
    ends = [_between(start, end, part / parts) for part in range(parts + 1)]
    return Mark("edge", tuple(zip(ends[::2], ends[1::2], strict=True)))


def _label_places(
    lines: Sequence[str], start: Point, end: Point, offset: float
) -> Iterator[tuple[Label, ...]]:
    """Beside the edge, from its middle outwards, and never on the side of its twin."""
    width, height = max(map(NOTE.width, lines)), LINE_PITCH * (len(lines) - 1) + NOTE.size
    across_x, across_y = _leftwards(start, end)
    reach = _LABEL_GAP + (abs(across_x) * width + abs(across_y) * height) / 2
    for share in _LABEL_PLACES:
        x, y = _between(start, end, share)
        for side in (math.copysign(reach, offset),) if offset else (reach, -reach):
            left, top = x + side * across_x - width / 2, y + side * across_y + height / 2
            yield tuple(
                Label(line, (left, top - 0.27 - n * LINE_PITCH), NOTE) for n, line in enumerate(lines)
            )


def _centre(box: Box) -> Point:
    return _between((box.left, box.bottom), (box.right, box.top), 0.5)


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _leftwards(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return (start[1] - end[1]) / length, (end[0] - start[0]) / length


def _overlap(one: Box, other: Box) -> bool:
    return (
        one.left < other.right
        and other.left < one.right
        and one.bottom < other.top
        and other.bottom < one.top
    )


def _touches(stroke: Stroke, box: Box) -> bool:
    return Path(stroke).intersects_bbox(Bbox.from_extents(*box), filled=False)
