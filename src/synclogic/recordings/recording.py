"""`Recording`: a trace that was read from files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from synclogic.trace import Array, Trace


class Recording(Trace):
    """A `Trace` with the reader's `warnings`, and in `files` the file that each channel came from."""

    def __init__(
        self,
        time: Array,
        channels: Mapping[str, Array],
        units: Mapping[str, str],
        files: Mapping[str, Path],
        warnings: Iterable[str] = (),
    ) -> None:
        super().__init__(time, channels, units)
        self.files: dict[str, Path] = dict(files)
        self.warnings: tuple[str, ...] = tuple(dict.fromkeys(warnings))


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number behind each that has come before."""
    taken: dict[str, None] = {}
    for name in names:
        unique, count = name, 1
        while unique in taken:
            count += 1
            unique = f"{name} #{count}"
        taken[unique] = None
    return list(taken)
