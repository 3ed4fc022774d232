"""Rewrite the checked-in files that are made from the built-in designs."""

from pathlib import Path

import synclogic
from synclogic.files import write_text

ROOT = Path(__file__).resolve().parent.parent

for design in synclogic.list_designs():
    write_text(ROOT / "netlists" / f"{design.name}.cir", synclogic.netlist(design))
