"""What all plots share. They are made without pyplot, so they need no display and leave no state."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY = "#1d2330", "#b9bec7"
WIDTH_INCHES = 10.0


class NotebookFigure(Figure):
    """Shows in Jupyter by itself; a plain Figure does so only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self)


def new_figure(height_inches: float, width_inches: float = WIDTH_INCHES) -> Figure:
    return NotebookFigure(
        figsize=(width_inches, height_inches), dpi=130, facecolor="white", layout="constrained"
    )


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    return axes


def png_bytes(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()
