"""How long work reports its progress: a callback that takes the fraction done."""

from collections.abc import Callable

Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """The `Progress` that shows nothing."""


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """A `Progress` for one stage, which fills the span from `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * fraction)
