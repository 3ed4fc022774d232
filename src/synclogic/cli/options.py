"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from synclogic.errors import InputError

DesignName = Annotated[str, Argument(metavar="DESIGN", help="A built-in name or a TOML file.")]
EngineName = Annotated[
    str | None,
    Option(
        "--engine",
        metavar="ode|spice|cosim",
        help="Default when verifying: where the nodes say; spice for Chua circuits.",
    ),
]
Opamp = Annotated[
    str | None,
    Option(
        "--opamp", metavar="MODEL", help="transistor (the default), boyle, behavioural, or a vendor's file."
    ),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a value, such as r5=1.7k, A1.esr=28 or in1.r=1k5. Repeatable.",
    ),
]
Rows = Annotated[str | None, Option("--rows", metavar="00,11", help="These rows only.")]
InSequence = Annotated[bool, Option("--sequence", help="Switch from row to row with no reset.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="Picks the starting state.")]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Workers. Default: every core.")]
Timeout = Annotated[
    float | None,
    Option("--timeout", metavar="SECONDS", help="The limit for each ngspice run. Default: by its size."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
OutFolder = Annotated[Path | None, Option("--out", metavar="DIR", help="Save the result in this folder.")]
Force = Annotated[bool, Option("--force", help="Replace the file if it exists.")]


def assignments(pairs: list[str] | None, option: str = "--set", example: str = "r5=1.7k") -> dict[str, str]:
    """KEY=VALUE pairs in the order in which they take effect."""
    values: dict[str, str] = {}
    for pair in pairs or ():
        key, equals, value = (piece.strip() for piece in pair.partition("="))
        if not (key and equals and value):
            raise InputError(f"{option}: {pair!r} is not KEY=VALUE. Write it like {option} {example}")
        values.pop(key, None)
        values[key] = value
    return values
