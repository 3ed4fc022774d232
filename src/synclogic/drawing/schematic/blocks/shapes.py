"""The outlines, lettering and line ends that every layout of blocks shares."""

import math

from synclogic.drawing.schematic.blocks.model import Block
from synclogic.drawing.schematic.lettering import HEADING, NOTE
from synclogic.drawing.schematic.marks import Box, Fill, Label, Mark, Point, Stroke

LINE_PITCH = 0.48
CORNER_RADIUS = 0.55
HEAD_LENGTH = 0.32

_SHADE = "#e9edf2"
_PADDING = 0.35
_ARC_STEPS = 6
_HEAD_HALF_WIDTH, _BAR_HALF_WIDTH, _BAR_THICKNESS = 0.11, 0.21, 0.05


def body_width(block: Block) -> float:
    widest = max([HEADING.width(block.heading), *map(NOTE.width, block.lines)])
    return math.ceil(5 * (widest + 2 * _PADDING)) / 5


def body_height(block: Block) -> float:
    return 0.9 + LINE_PITCH * len(block.lines)


def body(block: Block, box: Box, *, flat_left: bool = False) -> Mark:
    """Nodes are round and shaded; inputs and outputs are square and white."""
    x, top = (box.left + box.right) / 2, (box.bottom + box.top + body_height(block)) / 2
    labels = (
        Label(block.heading, (x, top - 0.6), HEADING, "center"),
        *(Label(line, (x, top - 1.1 - n * LINE_PITCH), NOTE, "center") for n, line in enumerate(block.lines)),
    )
    if not block.is_node:
        return Mark("block", (outline(box),), labels=labels)
    edge = outline(box, 0.0 if flat_left else CORNER_RADIUS, CORNER_RADIUS)
    return Mark("block", (edge,), labels=labels, fills=(Fill(edge, _SHADE),))


def outline(box: Box, left_radius: float = 0.0, right_radius: float = 0.0) -> Stroke:
    corners = [
        (box.right - right_radius, box.top - right_radius, right_radius),
        (box.left + left_radius, box.top - left_radius, left_radius),
        (box.left + left_radius, box.bottom + left_radius, left_radius),
        (box.right - right_radius, box.bottom + right_radius, right_radius),
    ]
    points = []
    for quarter, (x, y, radius) in enumerate(corners):
        for step in range(_ARC_STEPS + 1 if radius else 1):
            turn = math.pi / 2 * (quarter + step / _ARC_STEPS)
            points.append((x + radius * math.cos(turn), y + radius * math.sin(turn)))
    return (*points, points[0])


def arrow(kind: str, start: Point, end: Point, *, arrowhead: bool, bar: bool) -> Mark:
    """A line whose end is an arrowhead, a bar, or an arrowhead against a bar."""
    length = math.dist(start, end)
    along_x, along_y = (end[0] - start[0]) / length, (end[1] - start[1]) / length

    def closed(*corners: Point) -> Stroke:
        """From distances back from the end and to its side."""
        return tuple(
            (end[0] - back * along_x - side * along_y, end[1] - back * along_y + side * along_x)
            for back, side in (*corners, corners[0])
        )

    heads = []
    if bar:
        half, thick = _BAR_HALF_WIDTH, _BAR_THICKNESS
        heads.append(closed((0, half), (thick, half), (thick, -half), (0, -half)))
    if arrowhead:
        tip = 2 * _BAR_THICKNESS if bar else 0.0
        base = tip + HEAD_LENGTH
        heads.append(closed((tip, 0), (base, _HEAD_HALF_WIDTH), (base, -_HEAD_HALF_WIDTH)))
    return Mark(kind, ((start, end), *heads), fills=tuple(Fill(head, "#000") for head in heads))
