"""A picture as SVG: a group for each mark, text kept as text, and nothing that varies between runs."""

import itertools
from html import escape

from synclogic.drawing.schematic.lettering import Style
from synclogic.drawing.schematic.marks import (
    FRAME_COLOUR,
    LINE_WIDTH,
    POINTS_PER_UNIT,
    Box,
    Disc,
    Fill,
    Label,
    Mark,
    Picture,
    Point,
    Stroke,
)

_STEPS_PER_UNIT = 200
_FONTS = "'DejaVu Sans',Verdana,Arial,sans-serif"
_FACES = {"": "", "Bold": ";font-weight:bold", "Oblique": ";font-style:italic"}
_ANCHORS = {"left": "", "center": ' text-anchor="middle"', "right": ' text-anchor="end"'}


def to_svg(picture: Picture) -> str:
    width, height = _steps(picture.width), _steps(picture.height)
    styles = dict.fromkeys(label.style for mark in picture.marks for label in mark.labels)
    # Fills must hide no line, and hollow discs must hide the wire ends under them.
    marks = sorted(picture.marks, key=lambda mark: (bool(mark.discs), not mark.fills))
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="schematic" viewBox="0 {-height} {width} {height}" '
        f'width="{picture.width * POINTS_PER_UNIT:.0f}pt" height="{picture.height * POINTS_PER_UNIT:.0f}pt">',
        f"<title>{escape(picture.title)}</title>",
        f"<style>.schematic text{{fill:#000;stroke:none;font-family:{_FONTS};"
        f"text-rendering:geometricPrecision;white-space:pre}}{''.join(map(_rule, styles))}</style>",
        f'<rect y="{-height}" width="{width}" height="{height}" fill="#fff"/>',
        f'<g fill="none" stroke="#000" stroke-width="{_steps(LINE_WIDTH)}" '
        'stroke-linecap="round" stroke-linejoin="round">',
        *map(_frame, picture.frames),
        *map(_group, marks),
        "</g>",
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _steps(length: float) -> int:
    # Rounding twice keeps a last-bit difference from deciding a tie.
    return round(round(length * _STEPS_PER_UNIT, 4))


def _place(point: Point) -> tuple[int, int]:
    return _steps(point[0]), -_steps(point[1])


def _rule(style: Style) -> str:
    return f".schematic .{style.name}{{font-size:{_steps(style.size)}px{_FACES[style.face]}}}"


def _frame(box: Box) -> str:
    x, y = _place((box.left, box.top))
    size = f'width="{_steps(box.width)}" height="{_steps(box.height)}"'
    return f'<rect x="{x}" y="{y}" {size} stroke="{FRAME_COLOUR}"/>'


def _group(mark: Mark) -> str:
    path = f'<path d="{"".join(map(_subpath, mark.strokes))}"/>' if mark.strokes else ""
    rest = "".join([*map(_circle, mark.discs), *map(_text, mark.labels)])
    return f'<g class="{mark.kind}">{"".join(map(_polygon, mark.fills))}{path}{rest}</g>'


def _polygon(fill: Fill) -> str:
    points = " ".join(f"{x},{y}" for x, y in map(_place, fill.outline))
    return f'<polygon points="{points}" fill="{fill.colour}" stroke="none"/>'


def _subpath(stroke: Stroke) -> str:
    points = [_place(point) for point in stroke]
    steps = (f"{x1 - x0} {y1 - y0}" for (x0, y0), (x1, y1) in itertools.pairwise(points))
    return f"M{points[0][0]} {points[0][1]}l{' '.join(steps)}".replace(" -", "-")


def _circle(disc: Disc) -> str:
    x, y = _place(disc.at)
    return f'<circle cx="{x}" cy="{y}" r="{_steps(disc.radius)}" fill="{"#000" if disc.solid else "#fff"}"/>'


def _text(label: Label) -> str:
    x, y = _place(label.at)
    # The length holds the text to the room that was left for it, in whichever font the viewer has.
    length = f' textLength="{_steps(label.style.width(label.text))}"' if len(label.text) > 2 else ""
    place = f'x="{x}" y="{y}"{_ANCHORS[label.align]}{length}'
    return f'<text class="{label.style.name}" {place}>{escape(label.text, quote=False)}</text>'
