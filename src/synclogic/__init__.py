"""Logic gates made of synchronizing oscillators.

The public API is what `__all__` lists; everything else may change. Each name is imported on first
use, so that starting up does not wait for Numba, SciPy or PySpice.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from synclogic.analysis.readout import RowResult
    from synclogic.analysis.regime import measure_node
    from synclogic.analysis.sync import measure_sync, sync_over_time
    from synclogic.design.chua import ChuaCoupling, ChuaInput, ChuaOscillator
    from synclogic.design.loading import list_designs, load_design
    from synclogic.design.readouts import SyncReadout
    from synclogic.design.schema import Design, Simulation
    from synclogic.design.writing import save_design
    from synclogic.errors import EngineError, InputError, SynclogicError
    from synclogic.results.verify import CompareResult, VerifyResult
    from synclogic.storage import load_result, save_result
    from synclogic.studies.circuits import build_circuit, netlist, verify_circuit
    from synclogic.studies.compare import compare
    from synclogic.studies.doctor import doctor
    from synclogic.studies.verify import judge, verify
    from synclogic.trace import Trace

__all__ = [
    "ChuaCoupling", "ChuaInput", "ChuaOscillator", "CompareResult", "Design", "EngineError", "InputError",
    "RowResult", "Simulation", "SyncReadout", "SynclogicError", "Trace", "VerifyResult", "build_circuit",
    "compare", "doctor", "judge", "list_designs", "load_design", "load_result", "measure_node",
    "measure_sync", "netlist", "save_design", "save_result", "sync_over_time", "verify", "verify_circuit",
]  # fmt: skip

_NAMES_BY_MODULE = {
    "analysis.readout": ("RowResult",),
    "analysis.regime": ("measure_node",),
    "analysis.sync": ("measure_sync", "sync_over_time"),
    "design.chua": ("ChuaCoupling", "ChuaInput", "ChuaOscillator"),
    "design.loading": ("list_designs", "load_design"),
    "design.readouts": ("SyncReadout",),
    "design.schema": ("Design", "Simulation"),
    "design.writing": ("save_design",),
    "errors": ("EngineError", "InputError", "SynclogicError"),
    "results.verify": ("CompareResult", "VerifyResult"),
    "storage": ("load_result", "save_result"),
    "studies.circuits": ("build_circuit", "netlist", "verify_circuit"),
    "studies.compare": ("compare",),
    "studies.doctor": ("doctor",),
    "studies.verify": ("judge", "verify"),
    "trace": ("Trace",),
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # hidden, or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module 'synclogic' has no attribute {name!r}")
