"""The op-amp models that a circuit can use: three built-in TL082s, or a vendor's file."""

import os
from dataclasses import dataclass
from pathlib import Path

from synclogic.errors import InputError, suggest
from synclogic.files import PathLike
from synclogic.spice.vendor import read_vendor_model

BUILTIN_MODELS = ("behavioural", "boyle", "transistor")
DEFAULT_MODEL = "transistor"


@dataclass(frozen=True)
class OpampModel:
    """A subcircuit with the pins + input, - input, V+, V- and output."""

    name: str
    subcircuit: str
    text: str
    builtin: bool
    """A built-in model takes the parameter `gbw`, and its output stops 1.5 V short of each rail."""
    pspice: bool = False


def load_opamp(opamp: PathLike) -> OpampModel:
    """A built-in name, the path of a vendor's model, or `PATH:SUBCIRCUIT` when the file holds several."""
    if isinstance(opamp, str):
        name = opamp.strip().lower().replace("behavioral", "behavioural")
        if name in BUILTIN_MODELS:
            text = (Path(__file__).with_name("models") / f"{name}.lib").read_text(encoding="utf-8")
            return OpampModel(name, "TL082", text, builtin=True)
    path, wanted = Path(opamp), None
    if not os.path.lexists(path):
        file, colon, subcircuit = str(opamp).rpartition(":")
        if colon and os.path.lexists(file):
            path, wanted = Path(file), subcircuit
        elif not path.suffix and len(path.parts) <= 1:
            raise InputError(
                f"--opamp: {str(opamp)!r} is neither a built-in model nor a file. "
                f"{suggest(path.name, BUILTIN_MODELS)}"
            )
    model = read_vendor_model(path, wanted)
    name = f"{path.name}:{wanted}" if wanted else path.name
    return OpampModel(name, model.subcircuit, model.text, builtin=False, pspice=model.pspice)
