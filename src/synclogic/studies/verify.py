"""Simulate a truth table and judge it."""

import numbers
from collections.abc import Iterable, Sequence
from dataclasses import replace

from synclogic.analysis.opamp_load import overload_warnings
from synclogic.analysis.readout import UNDECIDED, RowResult, read_row, with_warnings
from synclogic.design.loading import DesignLike, load_design
from synclogic.design.run import Run, plan_runs
from synclogic.design.schema import Design
from synclogic.errors import InputError
from synclogic.files import PathLike
from synclogic.progress import Progress, silent
from synclogic.results.verify import VerifyResult
from synclogic.studies.engines import Simulator, all_traces
from synclogic.trace import Trace


def verify(
    design: DesignLike,
    *,
    engine: str | None = None,
    opamp: PathLike | None = None,
    rows: str | Iterable[str] | None = None,
    sequence: bool = False,
    uncoupled: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Progress = silent,
) -> VerifyResult:
    """Simulate each row and read its bits from the traces.

    `engine` is "spice" (the default) or "ode". `opamp` is "transistor" (the default), "boyle",
    "behavioural" or a vendor's file. `sequence` applies the rows in turn with no reset, and `uncoupled`
    cuts every coupling as a control. `timeout` is in seconds for each ngspice run.
    """
    loaded = judgeable(design)
    simulator = Simulator.checked(engine or "spice", opamp, jobs, timeout)
    loaded = loaded.uncoupled() if uncoupled else loaded
    runs = plan_runs(loaded, loaded.select_rows(rows), checked_seed(seed), sequence=sequence)
    simulator.check_fits(runs)
    simulator.check_ready()
    traces = all_traces(simulator.outcomes(runs, progress))
    return verify_result(runs, traces, simulator, sequence=sequence, uncoupled=uncoupled)


def judge(design: DesignLike, row: str, trace: Trace) -> RowResult:
    """Read the bits of `row` from any trace that has the channels `NODE.vA` and `NODE.vB`, in volts."""
    loaded = judgeable(design)
    (row,) = loaded.select_rows([row])
    result = with_warnings(loaded, read_row(loaded, row, trace), trace)
    if UNDECIDED in result.output:  # the outer cycle overloads everything, and is already reported
        return result
    return replace(result, warnings=(*result.warnings, *overload_warnings(loaded, row, trace)))


def verify_result(
    runs: Sequence[Run],
    traces: Sequence[Trace],
    simulator: Simulator,
    *,
    sequence: bool,
    uncoupled: bool = False,
) -> VerifyResult:
    """Judge the traces of one design's runs."""
    design = runs[0].design
    inputs = [row for run in runs for row in run.rows]
    rows = tuple(judge(design, row, trace) for row, trace in zip(inputs, traces, strict=True))
    return VerifyResult(
        design=design.name,
        engine=simulator.engine,
        opamp=simulator.opamp_name,
        seed=runs[0].seed,
        sequence=sequence,
        uncoupled=uncoupled,
        passed=all(row.passed for row in rows),
        rows=rows,
        definition=design,
        traces=tuple(traces),
    )


def judgeable(design: DesignLike) -> Design:
    """The design, if it has anything to pass or fail."""
    loaded = load_design(design)
    if not loaded.outputs:
        raise InputError(
            f"{loaded.name}: outputs: there is none, so nothing can be judged. "
            "Add an [outputs.NAME] table and a [truth_table]."
        )
    return loaded


def checked_seed(seed: int) -> int:
    return checked_count(seed, "--seed", 0, 2**63 - 1)


def checked_count(count: int, option: str, fewest: int, most: int) -> int:
    if not isinstance(count, numbers.Integral) or not fewest <= count <= most:
        raise InputError(
            f"{option}: {count!r} is out of range. Give a whole number from {fewest} to {most:,}."
        )
    return int(count)
