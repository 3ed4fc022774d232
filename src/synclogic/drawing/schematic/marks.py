"""What a drawing is made of, whatever it shows and whichever format it is saved in.

Lengths are in schemdraw's units, in which a resistor's body is 1 long, and y runs upwards.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from synclogic.drawing.schematic.lettering import ASCENT, DESCENT, Style

POINTS_PER_UNIT = 20.0
LINE_WIDTH = 0.04
FRAME_COLOUR = "#aaa"

Point = tuple[float, float]
Stroke = tuple[Point, ...]
Align = Literal["left", "center", "right"]


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def padded(self, by: float) -> "Box":
        return Box(self.left - by, self.bottom - by, self.right + by, self.top + by)


@dataclass(frozen=True)
class Disc:
    at: Point
    radius: float
    solid: bool


@dataclass(frozen=True)
class Fill:
    """A colour under the strokes, within `outline`."""

    outline: Stroke
    colour: str


@dataclass(frozen=True)
class Label:
    """One line of plain text, with `at` on its baseline."""

    text: str
    at: Point
    style: Style
    align: Align = "left"

    @property
    def box(self) -> Box:
        (x, y), width, size = self.at, self.style.width(self.text), self.style.size
        left = x - width * {"left": 0.0, "center": 0.5, "right": 1.0}[self.align]
        return Box(left, y - DESCENT * size, left + width, y + ASCENT * size)


@dataclass(frozen=True)
class Mark:
    """One thing on a sheet, such as a wire or a resistor with its labels."""

    kind: str
    strokes: tuple[Stroke, ...] = ()
    discs: tuple[Disc, ...] = ()
    labels: tuple[Label, ...] = ()
    fills: tuple[Fill, ...] = ()

    def moved(self, by: Point) -> "Mark":
        def shift(point: Point) -> Point:
            return point[0] + by[0], point[1] + by[1]

        return Mark(
            self.kind,
            tuple(tuple(map(shift, stroke)) for stroke in self.strokes),
            tuple(replace(disc, at=shift(disc.at)) for disc in self.discs),
            tuple(replace(label, at=shift(label.at)) for label in self.labels),
            tuple(replace(fill, outline=tuple(map(shift, fill.outline))) for fill in self.fills),
        )

    def labelled(self, *labels: Label) -> "Mark":
        return replace(self, labels=labels)

    def extremes(self) -> Iterator[Point]:
        for stroke in self.strokes:
            yield from stroke
        for disc in self.discs:
            yield from ((disc.at[0] + way, disc.at[1] + way) for way in (-disc.radius, disc.radius))
        for box in (label.box for label in self.labels):
            yield from ((box.left, box.bottom), (box.right, box.top))


@dataclass(frozen=True)
class Picture:
    """Marks on a page whose lower left corner is the origin."""

    title: str
    width: float
    height: float
    marks: tuple[Mark, ...]
    frames: tuple[Box, ...] = ()


def bounds(marks: Iterable[Mark]) -> Box:
    xs, ys = zip(*(point for mark in marks for point in mark.extremes()), strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))
