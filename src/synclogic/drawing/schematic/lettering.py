"""The typefaces, and how wide text is in them. They ship with matplotlib, so every machine agrees."""

import functools
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.font_manager import get_font

ASCENT, DESCENT = 0.8, 0.24
"""How far letters reach above and below the baseline, in ems."""

_MISSING_GLYPH = "\N{REPLACEMENT CHARACTER}"
_PROBE_SIZE = 2048  # the font's own grid, on which hinting has nothing to round


@dataclass(frozen=True)
class Style:
    name: str
    size: float
    """An em, in drawing units."""
    face: str = ""

    @property
    def font_file(self) -> Path:
        stem = f"DejaVuSans-{self.face}" if self.face else "DejaVuSans"
        return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{stem}.ttf")

    def width(self, text: str) -> float:
        """In drawing units. A character that the font lacks is given an em, as an ideograph takes."""
        advances = (_advance(self, character) for character in text)
        return self.size * sum(1.0 if advance is None else advance for advance in advances)

    def drawable(self, text: str) -> str:
        """`text` with a stand-in for each character that the font lacks."""
        return "".join(_MISSING_GLYPH if _advance(self, each) is None else each for each in text)

    def wrap(self, text: str, width: float) -> list[str]:
        lines: list[str] = []
        for word in text.split(" "):
            if lines and self.width(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines


TITLE = Style("title", 0.55, "Bold")
HEADING = Style("heading", 0.4, "Bold")
PLAIN = Style("plain", 0.4)
NET = Style("net", 0.4, "Oblique")
NOTE = Style("note", 0.35)
PIN = Style("pin", 0.3)


@functools.cache
def _advance(style: Style, character: str) -> float | None:
    font = get_font(style.font_file)
    if not font.get_char_index(ord(character)):
        return None
    font.set_size(_PROBE_SIZE, 72)
    return font.load_char(ord(character)).horiAdvance / 64 / _PROBE_SIZE
