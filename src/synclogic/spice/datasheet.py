"""An op-amp model's datasheet figures, measured in ngspice on ±15 V."""

from dataclasses import dataclass

import numpy as np

from synclogic.errors import EngineError, InputError
from synclogic.spice.opamps import OpampModel
from synclogic.spice.pool import Job, run_jobs

_TIME_LIMIT = 60.0
_STEP_VOLTS = 10.0
_UNREADABLE = ("circuit not parsed", "unknown subckt", "there aren't any circuits loaded")


@dataclass(frozen=True)
class OpampFigures:
    gbw: float
    """Gain times frequency at 100 kHz into 10 kΩ, in hertz."""
    slew: float
    """A follower's slower edge on a 10 V step into 2 kΩ and 100 pF, from 20% to 80%, in volts per second."""
    gain: float
    """The open-loop gain at 0.01 Hz into 10 kΩ."""
    swing: float
    """The smaller of the two saturation voltages into 10 kΩ."""


TL082_DATASHEET = OpampFigures(gbw=3e6, slew=13e6, gain=200e3, swing=13.5)


def check_amplifies(model: OpampModel, time_limit: float | None = None) -> int:
    """Refuse a model that is no op-amp in our pin order, and return ngspice's version."""
    circuit = f"""
        Vin in 0 PWL(0 0 0.1m 0 0.5m 1 1m 1 1.5m -1 2m -1)
        X1 in half vcc vee out {model.subcircuit}
        R1 out half 10k
        R2 half 0 10k
        .tran 5u 2m
    """
    try:
        (output,) = run_jobs([_job(model, circuit, 2e-3, time_limit)])
    except EngineError as error:
        log = str(error).partition("\n")[2]
        # Without its code models ngspice cannot read POLY, which is a fault of the installation.
        if model.builtin or "spice2poly" in log or not any(words in log for words in _UNREADABLE):
            raise
        raise InputError(
            f"{model.name}: ngspice cannot read this model. Mend the line that its log names, "
            f"or use the vendor's generic SPICE version.\n{log}"
        ) from None
    high, low = np.interp([1e-3, 2e-3], output.vectors["time"], output.vectors["out"])
    if abs(high - 2) > 0.2 or abs(low + 2) > 0.2:
        raise InputError(
            f"{model.name}: wired for a gain of 2 on ±15 V, {model.subcircuit} turns ±1 V into "
            f"{high:.3g} V and {low:.3g} V. Its .subckt line must list "
            "+ input, - input, V+, V-, output in that order."
        )
    return output.version


def measure_opamp(model: OpampModel) -> OpampFigures:
    """Run the datasheet's test circuits."""
    # The inductor closes the loop at DC alone, so the bias point is right and the AC gain is open-loop.
    small_signal = f"""
        Vin in 0 DC 0 AC 1
        X1 in minus vcc vee out {model.subcircuit}
        L1 out minus 1e9
        C1 minus 0 1
        R1 out 0 10k
        .ac dec 2 0.01 100k
    """
    large_signal = f"""
        Vin in 0 PWL(0 0 10u 0 10.01u {_STEP_VOLTS} 110u {_STEP_VOLTS} 110.01u 0 300u 0 400u -4)
        X1 in fast vcc vee fast {model.subcircuit}
        R1 fast 0 2k
        C1 fast 0 100p
        Ein drive 0 in 0 0.25
        X2 drive tenth vcc vee clipped {model.subcircuit}
        R2 clipped tenth 9.6k
        R3 tenth 0 400
        .tran 20n 500u
    """
    ac, transient = run_jobs([_job(model, small_signal), _job(model, large_signal, 500e-6)])
    gain = np.abs(ac.vectors["out"])
    time, fast, clipped = (transient.vectors[name] for name in ("time", "fast", "clipped"))

    def edge_seconds(start: float, levels: np.ndarray) -> float:
        edge = (time >= start) & (time < start + 90e-6)
        first, last = np.interp([0.2, 0.8], np.maximum.accumulate(levels[edge]), time[edge])
        return float(last - first)

    slowest = max(edge_seconds(10e-6, fast / _STEP_VOLTS), edge_seconds(110e-6, 1 - fast / _STEP_VOLTS))
    return OpampFigures(
        gbw=float(gain[-1] * abs(ac.vectors["frequency"][-1])),
        slew=0.6 * _STEP_VOLTS / max(slowest, 1e-12),
        gain=float(gain[0]),
        swing=float(min(np.interp(110e-6, time, clipped), -clipped[-1])),
    )


def _job(model: OpampModel, circuit: str, stop: float | None = None, time_limit: float | None = None) -> Job:
    lines = [line.strip() for line in circuit.strip().splitlines()]
    deck = "\n".join(
        [".title op-amp test", model.text, "Vcc vcc 0 15", "Vee vee 0 -15", *lines, ".options noinit", ".end"]
    )
    return Job(f"{model.name}, op-amp test", deck, time_limit or _TIME_LIMIT, model.pspice, stop)
