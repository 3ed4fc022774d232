"""The lettering that all the figures share."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from synclogic.drawing.figures import INK
from synclogic.results.reproduce import Specimen

Specimens = Mapping[str, Specimen]

FORMS = ("published", "corrected")
_WRONG = "#b3001b"


def forms_of(specimens: Specimens, name: str) -> dict[str, Specimen]:
    return {form: specimens[f"{name}/{form}"] for form in FORMS}


def row_label(axes: Axes, x: float, text: str, *, right: bool) -> None:
    """Just above the panel. A wrong row is marked by a cross as well as by colour."""
    axes.text(
        x, 1.02, text if right else f"✗ {text}", transform=axes.get_xaxis_transform(), ha="center", va="bottom",
        fontsize=8, color=INK if right else _WRONG,
    )  # fmt: skip


def panel_title(axes: Axes, text: str, *, label_lines: int = 1) -> None:
    """Leaves room below itself for that many lines of row labels."""
    axes.set_title(text, loc="left", fontsize=10, fontweight="bold", pad=5 + 10 * label_lines)
