"""Check the installation by using it."""

import shutil
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from synclogic.errors import EngineError
from synclogic.files import PathLike
from synclogic.results.doctor import Check, DoctorResult
from synclogic.spice.datasheet import TL082_DATASHEET, OpampFigures, check_amplifies, measure_opamp
from synclogic.spice.library import find_library, install_advice
from synclogic.spice.opamps import DEFAULT_MODEL, OpampModel, load_opamp
from synclogic.spice.pool import Job, run_jobs

_POLY_DECK = ".title POLY\nV1 a 0 2\nE1 b 0 POLY(1) a 0 0 0 1\nR1 b 0 1k\n.op\n.end\n"
_DATASHEET_TOLERANCE = 0.25


def doctor(*, opamp: PathLike | None = None) -> DoctorResult:
    """Run each engine briefly, and measure an op-amp model against the TL082's datasheet."""
    model = load_opamp(opamp or DEFAULT_MODEL)
    checks = (_check_ode(), *_check_spice(model))
    return DoctorResult(ok=all(check.status != "failed" for check in checks), checks=checks)


def _check_ode() -> Check:
    try:
        from synclogic.design.loading import load_design
        from synclogic.studies.verify import verify

        row = verify(load_design("chua-xnor", {"window": "20ms"}), engine="ode", rows="00").rows[0]
    except Exception as error:  # a broken Numba can raise anything, and this command is there to report it
        remedy = "Reinstall with: pip install --upgrade --force-reinstall numba numpy scipy"
        return Check("ODE engine", "failed", f"{type(error).__name__}: {error}. {remedy}")
    regime = row.nodes["S"].regime
    if regime != "double scroll":
        return Check("ODE engine", "failed", f"The test oscillator is {regime}. Reinstall synclogic.")
    return Check("ODE engine", "ok", f"Numba {version('numba')} simulated a double scroll")


def _check_spice(model: OpampModel) -> Iterator[Check]:
    try:
        library = find_library()
        release = check_amplifies(load_opamp(DEFAULT_MODEL))
    except EngineError as error:
        advice = "" if install_advice() in str(error) else f"\n{install_advice()}"
        yield Check("SPICE engine", "failed", f"{error}{advice}")
        return
    yield Check("SPICE engine", "ok", f"ngspice {release} ({library}) through PySpice {version('PySpice')}")
    yield _check_poly()
    if shutil.which("ngspice"):
        yield Check("ngspice command", "ok", "found, for running exported decks")
    else:
        yield Check("ngspice command", "warning", f"Only exported decks need it. {install_advice()}")
    try:
        check_amplifies(model)
        figures = measure_opamp(model)
    except EngineError as error:
        yield Check(f"op-amp {model.name}", "failed", str(error))
        return
    yield _check_figures(model, figures)


def _check_poly() -> Check:
    try:
        (output,) = run_jobs([Job("POLY test", _POLY_DECK, 30.0)])
        works = bool(np.allclose(output.vectors.get("b", 0), 4))
    except EngineError:
        works = False
    if works:
        return Check("POLY sources", "ok", "work, as most vendors' models need")
    return Check("POLY sources", "warning", f"Vendors' models need ngspice's code models. {install_advice()}")


def _check_figures(model: OpampModel, figures: OpampFigures) -> Check:
    detail = (
        f"gain-bandwidth {figures.gbw / 1e6:.2f} MHz, slew {figures.slew / 1e6:.1f} V/µs, "
        f"gain {figures.gain / 1e3:.0f} V/mV, swing ±{figures.swing:.1f} V"
    )
    ratios = [value / getattr(TL082_DATASHEET, name) for name, value in vars(figures).items()]
    if all(abs(ratio - 1) <= _DATASHEET_TOLERANCE for ratio in ratios):
        return Check(f"op-amp {model.name}", "ok", detail)
    advice = f"--set gbw={figures.gbw / 1e6:.3g}MHz --set headroom={max(0, 15 - figures.swing):.2f}V"
    return Check(
        f"op-amp {model.name}", "warning", f"{detail}: not a typical TL082. The ODE matches it with {advice}"
    )
